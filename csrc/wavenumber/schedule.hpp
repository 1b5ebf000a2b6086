// Shares the columns and frequencies among threads. One thread computes the whole of a frequency,
// so the result is the same to the last bit for any number of them.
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
  const std::size_t depths = request.depths(), terms = request.terms();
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

// Every thread of the team calls this.
template <class V>
void fill_tables(Tables<V>& tables, const Nodes& nodes, const Sampling& sampling,
                 const Progress& progress) {
  for (CoarseTable<V>& table : tables.coarse) {
#pragma omp for schedule(dynamic)
    for (std::size_t panel = 0; panel < table.panels; ++panel) {
      if (!progress.stop) table.fill(panel, tables.distances);
    }
  }
  if (!tables.coarse.empty()) return;
#pragma omp for schedule(dynamic)
  for (std::size_t d = 0; d < tables.distances.size(); ++d) {
    if (!progress.stop) tables.even.fill(d, tables.distances[d], nodes, sampling);
  }
}

// `spectra` starts at the first of the tables' distances.
template <class Real>
void sum_distances(const std::vector<Problem>& problems, const Nodes& nodes,
                   Tables<Vector<Real>>& tables, std::complex<Real>* spectra, Progress& progress,
                   Work& work) {
  const Request& request = problems.front().request;
  const std::size_t frequencies = request.omega.size(), distances = tables.distances.size();
  const std::size_t rows = request.depths() * request.terms(), size = distances * rows;
  const std::size_t group_size =
      std::clamp<std::size_t>(problems.size() * frequencies / (4 * request.threads), 1,
                              std::min<std::size_t>(frequencies, 16));
  const std::size_t groups = (frequencies + group_size - 1) / group_size;
  std::atomic<std::size_t> taken{0};
  std::exception_ptr failure;

#pragma omp parallel num_threads(request.threads)
  {
    [[maybe_unused]] const FlushDenormals flush;
    fill_tables(tables, nodes, problems.front().sampling, progress);
    try {
      const auto summation = std::make_unique<Summation<Real>>(request, tables, progress);
      std::vector<std::complex<Real>> group;
      // The highest frequencies cost the most, so they go first.
      for (std::size_t turn; (turn = taken++) < groups * problems.size() && !progress.stop;) {
        const std::size_t column = turn % problems.size();
        const std::size_t first = (groups - 1 - turn / problems.size()) * group_size;
        const std::size_t count = std::min(group_size, frequencies - first);
        group.resize(group_size * size);
        for (std::size_t f = 0; f < count; ++f) {
          summation->compute(problems[column], first + f, &group[f * size]);
        }
        const std::size_t offset = column * rows * request.distances.size() * frequencies;
        write_group(request, group, count, distances, spectra + offset + first, progress);
        progress.done += count * distances;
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

// Progress counts the distances of each column and frequency.
template <class Real>
Work sum_wavenumbers(const Request& request, std::complex<Real>* spectra, Progress& progress) {
  std::vector<Problem> problems;
  std::size_t even_nodes = 0;
  for (const Column& column : request.columns) {
    even_nodes = problems.emplace_back(request, column).even_nodes(even_nodes, progress);
  }
  const Nodes nodes = problems.front().sampling.even(even_nodes);

  std::vector<double> distances = request.distances;
  for (double& distance : distances) distance *= request.step;
  std::optional<SpreadingKernel> kernel;
  std::vector<DistanceGroup> groups;
  std::size_t row_length = nodes.k.size();
  if (request.coarse) {
    const double oversampling = oversampling_for(kSingle<Vector<Real>>, request.cutoff);
    kernel.emplace(request.cutoff, oversampling);
    groups = group_distances(distances, oversampling);
    row_length = nodes.k.back() / groups.back().step;
  }
  constexpr std::size_t kTailNodes = 256;  // typical; each thread has a tail of its own
  const std::size_t row_bytes =
      (row_length + kTailNodes * request.threads) * request.orders() * sizeof(Real);
  const std::size_t count = distances.size();
  const std::size_t passes = std::min(count, count * row_bytes / kTableBytes + 1);

  Work work;
  for (std::size_t pass = 0; pass < passes && !progress.stop; ++pass) {
    const std::size_t first = pass * count / passes, end = (pass + 1) * count / passes;
    Tables<Vector<Real>> tables;
    tables.distances.assign(distances.begin() + first, distances.begin() + end);
    tables.even.reset(nodes, request.coarse ? 0 : end - first, request.orders());
    for (const DistanceGroup& group : groups) {
      if (group.end <= first || group.first >= end) continue;
      const DistanceGroup part{std::max(group.first, first) - first,
                               std::min(group.end, end) - first, group.step};
      tables.coarse.emplace_back(nodes, *kernel, part, request.orders());
    }
    sum_distances(problems, nodes, tables, spectra + first * request.terms() * request.omega.size(),
                  progress, work);
  }
  return work;
}

}  // namespace seiscore::SEISCORE_ISA
