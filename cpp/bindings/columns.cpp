#include "../src/columns.hpp"

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

// For each column its numbers, or its codes and names; None if the text is not regular.
py::object split(const py::array_t<std::uint8_t, py::array::c_style>& bytes, char separator,
                 const std::vector<bool>& numeric, char decimal) {
  const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  std::optional<std::vector<TextColumn>> columns;
  {
    const py::gil_scoped_release release;
    columns = split_columns(text, separator, numeric, decimal);
  }
  if (!columns) return py::none();
  const auto array = [](const auto& values) {
    return py::array(static_cast<py::ssize_t>(values.size()), values.data());
  };
  py::list found;
  for (std::size_t c = 0; c < numeric.size(); ++c) {
    const TextColumn& column = (*columns)[c];
    if (numeric[c]) {
      found.append(array(column.numbers));
    } else {
      found.append(py::make_tuple(array(column.codes), py::bytes(column.names)));
    }
  }
  return std::move(found);
}

const Binder columns_binder("columns",
                            [](py::module_& module) { module.def("split_columns", &split); });

}  // namespace
}  // namespace lengthwise::binding
