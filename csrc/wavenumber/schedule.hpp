// Shares the frequencies among threads. One thread computes the whole of a frequency, so the result
// is the same to the last bit for any number of them.
#pragma once

#include <exception>
#include <memory>

#include "wavenumber/summation.hpp"

namespace seiscore::SEISCORE_ISA {

// The Bessel tables may take this much. More distances than that are summed in several passes.
constexpr std::size_t kTableBytes = std::size_t{96} << 20;

// The spectra of a few neighbouring frequencies, which are written together to fill cache lines.
template <class Real>
void write_group(const Request& request, const std::vector<std::complex<Real>>& group,
                 std::size_t frequencies, std::size_t distances, std::complex<Real>* first,
                 const Progress& progress) {
  const std::size_t depths = request.depths.size(), terms = request.terms();
  const std::size_t size = distances * depths * terms;
  // The first group faults in every page of the result, which can take seconds.
  for (std::size_t d = 0; d < distances && !progress.stop; ++d) {
    for (std::size_t depth = 0; depth < depths; ++depth) {
      for (std::size_t term = 0; term < terms; ++term) {
        const auto* from = &group[(d * depths + depth) * terms + term];
        auto* to =
            first + ((depth * request.distances.size() + d) * terms + term) * request.omega.size();
        for (std::size_t f = 0; f < frequencies; ++f) to[f] = from[f * size];
      }
    }
  }
}

template <class Real>
void sum_distances(const Problem& problem, const Nodes& nodes, const std::vector<double>& distances,
                   std::complex<Real>* spectra, Progress& progress, Work& work) {
  const Request& request = problem.request;
  const std::size_t frequencies = request.omega.size();
  const std::size_t size = distances.size() * request.depths.size() * request.terms();
  const std::size_t group_size =
      std::clamp<std::size_t>(frequencies / (4 * request.threads), 1, 16);
  const std::size_t groups = (frequencies + group_size - 1) / group_size;

  BesselTable<Vector<Real>> table;
  table.reset(nodes, distances.size());
  std::atomic<std::size_t> taken{0};
  std::exception_ptr failure;

#pragma omp parallel num_threads(request.threads)
  {
    [[maybe_unused]] const FlushDenormals flush;
#pragma omp for schedule(dynamic)
    for (std::size_t d = 0; d < distances.size(); ++d) {
      if (!progress.stop) table.fill(d, distances[d], nodes, problem.sampling);
    }
    try {
      const auto summation = std::make_unique<Summation<Real>>(problem, distances, table, progress);
      std::vector<std::complex<Real>> group;
      // The highest frequencies cost the most, so they go first.
      for (std::size_t turn; (turn = taken++) < groups && !progress.stop;) {
        const std::size_t first = (groups - 1 - turn) * group_size;
        const std::size_t count = std::min(group_size, frequencies - first);
        group.resize(group_size * size);
        for (std::size_t f = 0; f < count; ++f) summation->compute(first + f, &group[f * size]);
        write_group(request, group, count, distances.size(), spectra + first, progress);
        progress.done += count * distances.size();
      }
#pragma omp critical(seiscore_work)
      work += summation->work;
    } catch (...) {
      progress.stop = true;
#pragma omp critical(seiscore_work)
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

// Progress counts pairs of frequency and distance.
template <class Real>
Work sum_wavenumbers(const Request& request, std::complex<Real>* spectra, Progress& progress) {
  constexpr std::size_t kTailNodes = 256;  // typical; each thread has a tail of its own
  const Problem problem(request);
  const Nodes nodes = problem.sampling.even(problem.even_nodes(progress));
  const std::size_t row_bytes =
      (nodes.k.size() + kTailNodes * request.threads) * kOrders * sizeof(Real);
  const std::size_t count = request.distances.size();
  const std::size_t passes = std::min(count, count * row_bytes / kTableBytes + 1);

  Work work;
  for (std::size_t pass = 0; pass < passes && !progress.stop; ++pass) {
    const std::size_t first = pass * count / passes;
    std::vector<double> distances;
    for (std::size_t d = first; d < (pass + 1) * count / passes; ++d) {
      distances.push_back(request.distances[d] * request.step);
    }
    sum_distances(problem, nodes, distances,
                  spectra + first * request.terms() * request.omega.size(), progress, work);
  }
  return work;
}

}  // namespace seiscore::SEISCORE_ISA
