// The spectra that a bank keeps at each node, and the integrals over wavenumber that they are made
// of. Every count and index follows from the tables here. seiscore/greens/terms.py mirrors the
// terms.
#pragma once

#include <cstddef>
#include <iterator>
#include <stdexcept>
#include <string_view>

namespace seiscore {

enum SourceKind { kTensor, kForce };
enum Component { kZ, kR, kT, kComponents };

// The displacement Z (up), R or T for an impulse, in m per N·m or per N, of one part of a source.
struct Term {
  std::string_view name;
  SourceKind source;
  Component component;
  int azimuthal_order;  // the multiple of the azimuth φ with which that part radiates
};

// In the order of the bank format, each with the factor that a source gives it.
constexpr Term kTermTable[] = {
    {"ZDD", kTensor, kZ, 0},    // Mdd
    {"ZHH", kTensor, kZ, 0},    // (Mnn + Mee)/2
    {"Z1", kTensor, kZ, 1},     // Mnd cos φ + Med sin φ
    {"Z2", kTensor, kZ, 2},     // (Mnn − Mee)/2 cos 2φ + Mne sin 2φ
    {"RDD", kTensor, kR, 0},    // as ZDD
    {"RHH", kTensor, kR, 0},    // as ZHH
    {"R1", kTensor, kR, 1},     // as Z1
    {"R2", kTensor, kR, 2},     // as Z2
    {"T1", kTensor, kT, 1},     // Mnd sin φ − Med cos φ
    {"T2", kTensor, kT, 2},     // (Mnn − Mee)/2 sin 2φ − Mne cos 2φ
    {"ZDown", kForce, kZ, 0},   // Fd
    {"ZForce", kForce, kZ, 1},  // Fn cos φ + Fe sin φ
    {"RDown", kForce, kR, 0},   // as ZDown
    {"RForce", kForce, kR, 1},  // as ZForce
    {"TForce", kForce, kT, 1},  // Fn sin φ − Fe cos φ
};

// ⟨q⟩ₙ = ∫ q(k) Jₙ(kr) k dk / 2π. A term may draw on two of these, and one may serve two terms.
struct Integral {
  std::string_view name;
  SourceKind source;
  std::size_t bessel_order;
};

// Each with its q, where U and S are the displacement and traction at the source.
constexpr Integral kIntegralTable[] = {
    {"A0", kTensor, 0},  // Szz
    {"B0", kTensor, 0},  // k Urz
    {"C0", kTensor, 0},  // Srr + Stt
    {"A1", kTensor, 1},  // Szr
    {"B1", kTensor, 1},  // k Urr
    {"C1", kTensor, 1},  // Srz
    {"F1", kTensor, 1},  // k (Urr + Utt)
    {"B2", kTensor, 2},  // k Urz
    {"C2", kTensor, 2},  // Srr − Stt
    {"F3", kTensor, 3},  // k (Urr − Utt)
    {"V0", kForce, 0},   // Uzz
    {"H0", kForce, 0},   // Urr + Utt
    {"V1", kForce, 1},   // Uzr
    {"H1", kForce, 1},   // Urz
    {"H2", kForce, 2},   // Urr − Utt
};

template <class Row, std::size_t N>
constexpr std::size_t index_of(const Row (&table)[N], std::string_view name) {
  for (std::size_t index = 0; index < N; ++index) {
    if (table[index].name == name) return index;
  }
  throw std::invalid_argument("the table has no such row");
}

// A bank without forces ends after these rows.
template <class Row, std::size_t N>
constexpr std::size_t leading_tensor_rows(const Row (&table)[N]) {
  std::size_t count = 0;
  while (count < N && table[count].source == kTensor) ++count;
  return count;
}

constexpr std::size_t term_index(std::string_view name) { return index_of(kTermTable, name); }
constexpr std::size_t integral_index(std::string_view name) {
  return index_of(kIntegralTable, name);
}

constexpr std::size_t kTensorTerms = leading_tensor_rows(kTermTable);
constexpr std::size_t kAllTerms = std::size(kTermTable);

static_assert(leading_tensor_rows(kIntegralTable) == kTensorTerms &&
                  std::size(kIntegralTable) == kAllTerms,
              "the integrals become the terms in place, so there must be as many of each");

// The indices that the kernels use. A name that is not in its table does not compile.
constexpr std::size_t kZDD = term_index("ZDD"), kZHH = term_index("ZHH");
constexpr std::size_t kRDD = term_index("RDD"), kRHH = term_index("RHH");
constexpr std::size_t kZ1 = term_index("Z1"), kR1 = term_index("R1"), kT1 = term_index("T1");
constexpr std::size_t kZ2 = term_index("Z2"), kR2 = term_index("R2"), kT2 = term_index("T2");
constexpr std::size_t kZDown = term_index("ZDown"), kRDown = term_index("RDown");
constexpr std::size_t kZForce = term_index("ZForce"), kRForce = term_index("RForce");
constexpr std::size_t kTForce = term_index("TForce");

constexpr std::size_t kA0 = integral_index("A0"), kA1 = integral_index("A1");
constexpr std::size_t kB0 = integral_index("B0"), kB1 = integral_index("B1");
constexpr std::size_t kC0 = integral_index("C0"), kC1 = integral_index("C1");
constexpr std::size_t kB2 = integral_index("B2"), kC2 = integral_index("C2");
constexpr std::size_t kF1 = integral_index("F1"), kF3 = integral_index("F3");
constexpr std::size_t kV0 = integral_index("V0"), kV1 = integral_index("V1");
constexpr std::size_t kH0 = integral_index("H0"), kH1 = integral_index("H1");
constexpr std::size_t kH2 = integral_index("H2");

// The parts of a source, in the order in which the gradient terms follow those above.
enum Part : std::size_t {
  kVerticalDipole,
  kHorizontalDipoles,
  kDipSlip,
  kStrikeSlip,
  kVerticalForce,
  kHorizontalForce
};

struct SourcePart {
  SourceKind source;
  int azimuthal_order;
};

constexpr SourcePart kPartTable[] = {{kTensor, 0}, {kTensor, 0}, {kTensor, 1},
                                     {kTensor, 2}, {kForce, 0},  {kForce, 1}};

// The gradient of the displacement at the receiver, in m/km, with axes R, T and down (D). The first
// five have the part's factor for Z. The others have that for T, which is 0 for the order 0.
enum Gradient : std::size_t {
  kDilatation,  // εRR + εTT + εDD
  kArea,        // εRR + εTT
  kStretch,     // εRR − εTT
  kTiltR,       // the slope of the upward motion along R
  kShearRD,     // 2εRD
  kCurl,        // twice the rotation about D
  kShearRT,     // 2εRT
  kTiltT,
  kShearTD,
  kGradients
};
constexpr std::size_t kSymmetricGradients = kCurl;

// The sum in the place of each has a Bessel function whose order is this much above the part's.
constexpr int kGradientOrders[kGradients] = {0, 0, 2, 1, 1, 0, -2, -1, -1};

constexpr std::size_t part_count(bool forces) {
  return forces ? std::size(kPartTable) : kVerticalForce;
}

// Among the gradient terms. One past the last part gives their number.
constexpr std::size_t first_gradient_term(std::size_t part) {
  std::size_t count = 0;
  for (std::size_t n = 0; n < part; ++n) {
    count += kPartTable[n].azimuthal_order == 0 ? kSymmetricGradients : kGradients;
  }
  return count;
}

constexpr std::size_t kTensorGradientTerms = first_gradient_term(part_count(false));

}  // namespace seiscore
