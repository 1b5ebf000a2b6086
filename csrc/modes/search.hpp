// The search for the phase velocity of one mode at one frequency.
//
// The count of modes changes by one at each root, so it brackets the wanted one however close its
// neighbours lie. The secular function only speeds up the end, by Chandrupatla's method.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "modes/guide.hpp"

namespace seiscore::SEISCORE_ISA {

constexpr double kNoMode = std::numeric_limits<double>::quiet_NaN();

// A velocity below every mode, and then those that are tried in turn until the root is passed.
//
// The count falls at a root of negative group velocity, so one long step could cross two roots
// unseen. Where such backward waves may lie the steps are short. In searches of random models they
// were Rayleigh modes above 1.4 times the slowest speed, at contrasts in rigidity above 20.
inline std::vector<double> trial_velocities(const Guide& guide) {
  constexpr double kStrongContrast = 15, kStep = 1.09;
  const double fastest = guide.strata.back().vs * (1 - 1e-14);  // faster waves leak
  double slowest = fastest, softest = INFINITY, stiffest = 0;
  for (const Stratum& stratum : guide.strata) {
    const double speed = stratum.vs > 0 ? stratum.vs : stratum.vp;
    slowest = std::fmin(slowest, speed);
    softest = std::fmin(softest, stratum.density * speed * speed);
    stiffest = std::fmax(stiffest, stratum.density * speed * speed);
  }
  if (guide.love) return {slowest, (slowest + fastest) / 2, fastest};
  std::vector<double> trials{0, 0.85 * slowest};
  const double first = (stiffest > kStrongContrast * softest ? 1.2 : 2) * slowest;
  for (double c = first; c < fastest; c *= kStep) trials.push_back(c);
  trials.push_back(fastest);
  return trials;
}

class Search {
 public:
  Search(const std::vector<double>& trials, double mode)
      : trials_(&trials),
        roots_to_pass_(mode),
        velocity_(trials[1]),
        last_{trials[0], 0, kNoMode} {}

  // The next to try. Once the search has ended it is the root, or kNoMode.
  double velocity() const { return velocity_; }

  // Takes the count of modes and the secular function at velocity(), and returns whether the search
  // goes on.
  bool advance(double modes, double secular) {
    const Sample sample{velocity_, modes, std::fabs(secular)};
    if (direction_ != 0) return refine_root(sample);
    return in_dip_ ? search_dip(sample) : bracket(sample);
  }

 private:
  struct Sample {
    double velocity, modes;
    double magnitude;  // of the secular function
  };

  bool bracket(const Sample& sample) {
    const double change = sample.modes - last_.modes;
    if (std::fabs(change) > roots_to_pass_) {
      direction_ = change > 0 ? 1 : -1;
      threshold_ = last_.modes + direction_ * (roots_to_pass_ + 0.5);
      opposite_ = std::exchange(last_, sample);
      velocity_ = (last_.velocity + opposite_.velocity) / 2;
      return true;
    }
    roots_to_pass_ -= std::fabs(change);
    last_ = sample;
    dip_ = {dip_[1], dip_[2], sample};
    return choose_next_velocity();
  }

  // Two roots within one step leave the count as it was, but the secular function dips toward them.
  // A golden-section search follows a dip for as long as it is steep enough to reach zero.
  bool choose_next_velocity() {
    const auto& [left, floor, right] = dip_;
    const double below = floor.velocity - left.velocity, above = right.velocity - floor.velocity;
    in_dip_ = left.modes == floor.modes && floor.modes == right.modes &&
              floor.magnitude < left.magnitude && floor.magnitude < right.magnitude &&
              2 * floor.magnitude < std::fmax(left.magnitude, right.magnitude) &&
              below + above > 1e-9 * floor.velocity;
    if (in_dip_) {
      velocity_ = floor.velocity + 0.382 * (above > below ? above : -below);
      return true;
    }
    const auto next = std::upper_bound(trials_->begin(), trials_->end(), last_.velocity);
    velocity_ = next == trials_->end() ? kNoMode : *next;
    return next != trials_->end();
  }

  bool search_dip(const Sample& sample) {
    if (sample.modes != dip_[1].modes) {
      last_ = dip_[2] = dip_[0];
      return bracket(sample);
    }
    const std::size_t side = sample.velocity < dip_[1].velocity ? 0 : 2;
    if (sample.magnitude < dip_[1].magnitude) {
      dip_[2 - side] = std::exchange(dip_[1], sample);
    } else {
      dip_[side] = sample;
    }
    return choose_next_velocity();
  }

  bool refine_root(const Sample& sample) {
    constexpr double kTolerance = 2e-15;
    constexpr std::size_t kMostInterpolations = 100;
    if ((sample.modes > threshold_) != (last_.modes > threshold_)) std::swap(last_, opposite_);
    const Sample older = std::exchange(last_, sample);
    const double width = opposite_.velocity - last_.velocity;
    const double least = kTolerance * last_.velocity / std::fabs(width);
    if (!(least < 0.45)) {
      velocity_ = last_.magnitude < opposite_.magnitude ? last_.velocity : opposite_.velocity;
      return false;
    }
    const double share = ++samples_ < kMostInterpolations ? interpolate(older) : 0.5;
    velocity_ += width * std::clamp(share, least, 1 - least);
    // The parabola is far better than a secant, so where the two agree the root has been found.
    const double back = older.velocity - last_.velocity;
    const double secant = std::fabs(back) < std::fabs(width)
                              ? back * last_.magnitude / (last_.magnitude - older.magnitude)
                              : width * last_.magnitude / (last_.magnitude + opposite_.magnitude);
    if (!(share < 1e-2 && std::fabs(share * width - secant) < 50 * kTolerance * velocity_))
      return true;
    velocity_ = last_.velocity + share * width;
    return false;
  }

  // The part of the way from the last sample to the opposite one: by an inverse parabola if the
  // root stands alone and the parabola is monotonic, and otherwise one half.
  double interpolate(const Sample& older) const {
    if (older.modes != last_.modes || std::fabs(last_.modes - opposite_.modes) != 1) return 0.5;
    const double a = last_.magnitude, b = -opposite_.magnitude, c = older.magnitude;
    const double xi = (last_.velocity - opposite_.velocity) / (older.velocity - opposite_.velocity);
    const double phi = (a - b) / (c - b);
    if (!(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi)) return 0.5;
    return a / (b - c) * (c / (b - a) + (1 / xi - 1) * b / (c - a));
  }

  const std::vector<double>* trials_;
  std::size_t samples_ = 0;
  double roots_to_pass_;  // the roots between the last trial velocity and the wanted one
  double velocity_;
  double direction_ = 0, threshold_ = 0;  // how the count changes at the root, and through what
  Sample last_, opposite_{};
  // The latest trials, or the walls and floor of a dip.
  std::array<Sample, 3> dip_{last_, last_, last_};
  bool in_dip_ = false;
};

}  // namespace seiscore::SEISCORE_ISA
