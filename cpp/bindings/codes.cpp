#include "../src/grouping/codes.hpp"

#include "../src/common/require.hpp"
#include "binding.hpp"

namespace lengthwise::binding {
namespace {

Items to_items(const py::array& array, std::string_view kinds) {
  require(array.ndim() == 1 && (array.flags() & py::array::c_style) != 0 &&
              array.attr("flags").attr("aligned").cast<bool>() &&
              kinds.find(array.dtype().kind()) != std::string_view::npos,
          "values and codes must be flat, contiguous arrays of plain numbers");
  return {array.data(), static_cast<std::size_t>(array.size()),
          static_cast<std::size_t>(array.itemsize())};
}

Codes to_codes(const py::array& array) {
  const Items items = to_items(array, "i");
  const auto as = [&]<class Code>(Code) {
    return Codes(std::span(static_cast<const Code*>(items.data), items.size));
  };
  if (items.bytes_each == 1) return as(std::int8_t{});
  if (items.bytes_each == 2) return as(std::int16_t{});
  return items.bytes_each == 4 ? as(std::int32_t{}) : as(std::int64_t{});
}

// Runs work(), without the GIL unless the codes are few.
template <class Work>
auto on_codes(const py::array& codes, Work work) {
  std::optional<py::gil_scoped_release> release;
  if (codes.size() > 10'000) release.emplace();
  return work();
}

py::array looked_up(const py::array& values, const py::array& codes) {
  const Items items = to_items(values, "biuf");
  py::array out(values.dtype(), std::vector{codes.size()});
  on_codes(codes,
           [items, each = to_codes(codes), to = out.mutable_data()] { look_up(items, each, to); });
  return out;
}

py::array last_of_each(const py::array& codes, std::size_t size) {
  return to_array(
      on_codes(codes, [size, each = to_codes(codes)] { return last_rows(each, size); }));
}

py::tuple sorted_by_code(const py::array& values, const py::array& codes, std::size_t size) {
  const Items items = to_items(values, "biuf");
  py::array out(values.dtype(), std::vector{values.size()});
  const auto ends = on_codes(codes, [=, each = to_codes(codes), to = out.mutable_data()] {
    return sort_by_code(items, each, size, to);
  });
  return py::make_tuple(out, to_array(ends));
}

const Binder codes_binder("codes", [](py::module_& module) {
  module.def("look_up", &looked_up);
  module.def("last_rows", &last_of_each);
  module.def("sort_by_code", &sorted_by_code);
});

}  // namespace
}  // namespace lengthwise::binding
