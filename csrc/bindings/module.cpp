// seiscore._core. Values are checked in Python; this layer checks only what guards memory.
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>

#if defined(_OPENMP)
#include <omp.h>
#endif

#include "bindings/arrays.hpp"
#include "bindings/axes.hpp"
#include "bindings/dislocations.hpp"
#include "bindings/mapping.hpp"
#include "bindings/modes.hpp"
#include "bindings/watch.hpp"
#include "numerics/dispatch.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace seiscore {
namespace {

Medium make_medium(const Array<double>& rows, bool futterman, double reference_frequency) {
  require(rows.ndim() == 2 && rows.shape(0) > 0 && rows.shape(1) == 6,
          "rows must hold top, vp, vs, density, qp and qs");
  Medium medium{{},
                futterman ? Attenuation::kFutterman : Attenuation::kKjartansson,
                2 * M_PI * reference_frequency};
  for (py::ssize_t index = 0; index < rows.shape(0); ++index) {
    const double* row = rows.data(index);
    medium.layers.push_back({row[0],
                             row[1],
                             row[2],
                             row[3],
                             {medium.attenuation, row[4]},
                             {medium.attenuation, row[5]}});
  }
  return medium;
}

std::vector<double> buried_fluid_wavenumbers(const Medium& medium, double omega) {
  const std::vector<Material> materials = materials_at(medium, omega, 1, 1);
  std::vector<double> wavenumbers;
  for (std::size_t layer = 0; layer < materials.size(); ++layer) {
    wavenumbers.push_back(buried_fluid_wavenumber(medium, materials, layer, 1));
  }
  return wavenumbers;
}

// A medium, the receiver's depth and those of the sources.
using Columns = std::vector<std::tuple<Medium, double, std::vector<double>>>;

template <class Real>
py::dict sum_wavenumbers(Array<std::complex<Real>> out, const Columns& columns,
                         std::vector<double> distances, std::vector<std::complex<double>> omega,
                         bool forces, bool gradients, double step, double cutoff,
                         std::pair<double, double> widening, bool rounded, bool coarse, int threads,
                         const std::string& instruction_set, const py::object& report) {
  Request request{{},     std::move(distances), std::move(omega), forces,  gradients, step,
                  cutoff, widening.first,       widening.second,  rounded, coarse,    threads};
  for (const auto& [medium, receiver_depth, depths] : columns) {
    request.columns.push_back({medium, receiver_depth, depths});
    require(depths.size() == request.depths() && std::is_sorted(depths.begin(), depths.end()),
            "every column must have as many depths, which ascend");
  }
  require(
      out.size() > 0 && !columns.empty() &&
          has_shape(out, {columns.size(), request.depths(), request.distances.size(),
                          request.terms(), request.omega.size()}),
      "out must have the shape (columns, depths, distances, terms, frequencies), and not be empty");
  require(std::is_sorted(request.distances.begin(), request.distances.end()),
          "distances must ascend");
  require(step > 0 && cutoff > 0 && threads > 0, "step, cutoff and threads must be positive");
  require(widening.first >= 0 && widening.second > 0 && widening.second <= 1,
          "the least density of nodes must be above 0, and at most 1");

  const auto kernel = std::get<KernelsIn<Real>>(kernels_for(instruction_set)).sum_wavenumbers;
  std::complex<Real>* spectra = out.mutable_data();
  const Work work =
      watch([&](Progress& progress) { return kernel(request, spectra, progress); }, report);
  return py::dict("inward"_a = work.inward, "outward"_a = work.outward, "sources"_a = work.sources,
                  "products"_a = work.products);
}

using StencilArrays = std::pair<Array<std::int64_t>, Array<double>>;

Stencils make_stencils(const StencilArrays& arrays, std::size_t points) {
  const auto& [first, weights] = arrays;
  require(has_shape(first, {points}) && weights.ndim() == 2 && weights.shape(1) > 0 &&
              std::size_t(weights.shape(0)) == points,
          "a stencil needs a first node and a row of weights for each point");
  return {first.data(), weights.data(), std::size_t(weights.shape(1))};
}

// A block's spectra, its first depth and its first frequency.
using BlockArrays = std::vector<std::tuple<py::array, std::size_t, std::size_t>>;

template <class Real>
void combine_in(const BlockArrays& arrays, const Blend& blend, std::complex<double>* motion,
                const Kernels& kernels) {
  std::vector<Block<Real>> blocks;
  for (const auto& [array, first_depth, first_frequency] : arrays) {
    require(py::isinstance<Array<std::complex<Real>>>(array) && array.ndim() == 4,
            "blocks must be contiguous, four-dimensional and of one complex type");
    const auto size = [&spectra = array](int axis) { return std::size_t(spectra.shape(axis)); };
    const std::size_t end = blend.first_term + blend.terms;
    require(end <= size(2) && blend.terms <= kTensorGradientTerms &&
                (blend.components == 1 || end <= kAllTerms) &&
                first_frequency + size(3) <= blend.frequencies,
            "a block does not match the terms and frequencies asked for");
    blocks.push_back({static_cast<const std::complex<Real>*>(array.data()), first_depth, size(0),
                      size(1), size(2), first_frequency, size(3)});
  }
  const py::gil_scoped_release release;
  for (const auto& block : blocks) std::get<KernelsIn<Real>>(kernels).combine(block, blend, motion);
}

void combine(Array<std::complex<double>> out, const BlockArrays& blocks, const StencilArrays& depth,
             const StencilArrays& distance, const Array<double>& pattern, std::size_t first_term,
             const Array<std::complex<double>>& filter, const std::string& instruction_set) {
  require(pattern.ndim() == 3 && out.ndim() == 4 && !blocks.empty(), "wrong number of dimensions");
  const std::size_t points = pattern.shape(0), sources = pattern.shape(1), width = out.shape(3);
  const std::size_t components = out.shape(2) == 1 ? 1 : std::size_t{kComponents};
  require(has_shape(out, {points, sources, components, width}) && has_shape(filter, {width}),
          "out must have the shape (points, sources, 1 or 3, frequencies of the filter)");
  const Blend blend{points,
                    sources,
                    width,
                    make_stencils(depth, points),
                    make_stencils(distance, points),
                    pattern.data(),
                    first_term,
                    std::size_t(pattern.shape(2)),
                    components,
                    filter.data()};
  const bool single = std::get<0>(blocks.front()).itemsize() == sizeof(std::complex<float>);
  (single ? combine_in<float> : combine_in<double>)(blocks, blend, out.mutable_data(),
                                                    kernels_for(instruction_set));
}

Array<std::complex<double>> plane_waves(const Medium& medium, double base,
                                        std::vector<double> depths, std::vector<double> slownesses,
                                        std::vector<double> omega,
                                        const std::string& instruction_set) {
  require(!depths.empty() && std::is_sorted(depths.begin(), depths.end()) && depths.back() < base &&
              std::is_sorted(slownesses.begin(), slownesses.end()),
          "depths and slownesses must ascend, and the base must lie deeper");
  Array<std::complex<double>> out(
      {slownesses.size(), depths.size(), omega.size(), kPlaneWaveFields});
  std::complex<double>* fields = out.mutable_data();
  std::fill_n(fields, out.size(), 0);
  const auto kernel = std::get<PlaneWaves>(kernels_for(instruction_set));
  {
    const py::gil_scoped_release release;
    kernel({medium, base, std::move(depths), std::move(slownesses), std::move(omega)}, fields);
  }
  return out;
}

// The name, source, component and azimuthal order of each term.
py::list terms() {
  py::list rows;
  for (const Term& term : kTermTable) {
    rows.append(py::make_tuple(term.name, term.source == kTensor ? "tensor" : "force",
                               std::string(1, "ZRT"[term.component]), term.azimuthal_order));
  }
  return rows;
}

template <class Real>
void define_summation(py::module_& module) {
  module.def("sum_wavenumbers", sum_wavenumbers<Real>, "out"_a.noconvert(), py::kw_only(),
             "columns"_a, "distances"_a, "omega"_a, "forces"_a, "gradients"_a, "step"_a, "cutoff"_a,
             "widening"_a, "rounded"_a, "coarse"_a, "threads"_a, "instruction_set"_a,
             "report"_a = py::none());
}

}  // namespace
}  // namespace seiscore

PYBIND11_MODULE(_core, module) {
  using namespace seiscore;
  py::class_<Medium>(module, "Medium")
      .def(py::init(&make_medium), "rows"_a, "futterman"_a, "reference_frequency"_a)
      .def("speed_at", &Medium::speed_at, "omega"_a, "speed"_a, "q"_a)
      .def("buried_fluid_wavenumbers", buried_fluid_wavenumbers, "omega"_a);
  py::class_<Axis>(module, "Axis")
      .def(py::init(&make_axis), "nodes"_a, "layers"_a, "on_node"_a)
      .def("survey", survey, "values"_a, "layers"_a)
      .def("stencils", stencils, "values"_a, "layers"_a, "wavenumbers"_a);
  module.attr("STENCIL") = kStencil;
#if defined(_OPENMP)
  module.def("openmp_limit", [] { return omp_get_max_threads(); });
#else
  module.attr("WITHOUT_OPENMP") = true;
  module.def("openmp_limit", [] { return 1; });
#endif
  module.def("instruction_sets", instruction_sets);
  module.def("terms", terms);
  module.def("map_file", map_file, "descriptor"_a, "size"_a);
  define_summation<float>(module);
  define_summation<double>(module);
  module.def("combine", combine, "out"_a.noconvert(), "blocks"_a, "depth"_a, "distance"_a,
             "pattern"_a, "first_term"_a, "filter"_a, "instruction_set"_a);
  module.def("plane_waves", plane_waves, py::kw_only(), "medium"_a, "base"_a, "depths"_a,
             "slownesses"_a, "omega"_a, "instruction_set"_a);
  module.def("find_mode", find_mode, "columns"_a, "love"_a, "periods"_a, "mode"_a,
             "instruction_set"_a);
  module.def("differentiate_mode", differentiate_mode, "columns"_a, "love"_a, "periods"_a,
             "velocities"_a, "instruction_set"_a);
  module.def("half_space_kernels", half_space_kernels, "out"_a.noconvert(), "position"_a,
             "direction"_a, py::kw_only(), "planes"_a, "poisson"_a, "threads"_a);
  module.def("layering_kernels", layering_kernels, "out"_a.noconvert(), "position"_a, "direction"_a,
             py::kw_only(), "pieces"_a, "values"_a, "column_step"_a, "scale"_a, "poisson"_a,
             "threads"_a);
  module.def("fault_strain", fault_strain, "position"_a, py::kw_only(), "pieces"_a, "values"_a,
             "column_step"_a, "scale"_a, "receiver_depth"_a, "threads"_a);
}
