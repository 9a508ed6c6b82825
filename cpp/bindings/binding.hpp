// What every binder shares. A binder converts arguments, releases the GIL and calls the core.
// Binders are compiled together, so their private names must differ.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <initializer_list>
#include <span>

#include "lengthwise/execution.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise::binding {

namespace py = pybind11;
using namespace pybind11::literals;

// A static Binder in a binder's file adds the submodule `lengthwise._core.<name>`.
struct Binder {
  Binder(const char* name, void (*bind)(py::module_&)) noexcept;
  const char* name;
  void (*bind)(py::module_&);
  const Binder* next;
};

// Python's `Execution`. One is shared by all the calls of a run, so that `cancel` reaches those on
// threads that signals do not.
struct SharedExecution {
  SharedExecution(unsigned threads, Isa isa) : threads(threads), isa(isa) {}

  unsigned threads;
  Isa isa;
  std::atomic<bool> cancelled{false};

  // With a `should_stop` that looks for Ctrl-C and for `cancelled`.
  [[nodiscard]] Execution start() const;
};

// Runs work(execution) without the GIL. Take every pointer from Python objects before this.
template <class Work>
auto released(const SharedExecution& shared, const Work& work) {
  const Execution execution = shared.start();
  const py::gil_scoped_release release;
  return work(execution);
}

// Handing the GIL to another thread and getting it back takes longer than a few microseconds of
// work, so a call that is `brief` keeps it.
template <class Work>
auto released_unless(bool brief, const SharedExecution& shared, const Work& work) {
  return brief ? work(shared.start()) : released(shared, work);
}

// So many draws of a closed form are brief.
inline constexpr std::size_t kBriefDraws = 1024;

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

inline std::span<const double> view(const Array& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

inline std::span<double> writable(Array& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

inline Array empty_array(std::size_t size) { return Array(static_cast<py::ssize_t>(size)); }

// A copy of a vector or span.
template <class Contiguous>
py::array_t<typename Contiguous::value_type> to_array(const Contiguous& values) {
  return py::array_t<typename Contiguous::value_type>(static_cast<py::ssize_t>(values.size()),
                                                      values.data());
}

// A float or an array from Python, seen as Values. It keeps the array alive.
struct Numbers {
  Values values;
  py::object owner;

  operator Values() const { return values; }
};

// The number of draws that these imply: the size of the first that is not shared, else 1. The core
// checks that the others agree.
std::size_t count_draws(std::initializer_list<Values> values);

}  // namespace lengthwise::binding

template <>
struct pybind11::detail::type_caster<lengthwise::binding::Numbers> {
  PYBIND11_TYPE_CASTER(lengthwise::binding::Numbers, const_name("float | numpy.ndarray"));

  bool load(handle source, bool /*convert*/) {
    if (PyFloat_Check(source.ptr())) {
      value.values = PyFloat_AsDouble(source.ptr());
      return true;
    }
    if (source.is_none()) return false;
    const auto array = lengthwise::binding::Array::ensure(source);
    if (!array) return false;
    value = {lengthwise::binding::view(array), array};
    return true;
  }
};
