#include "../src/text/columns.hpp"

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

using Bytes = py::array_t<std::uint8_t, py::array::c_style>;

std::string_view text_of(const Bytes& bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), static_cast<std::size_t>(bytes.size())};
}

// For each column its numbers, or its codes and names; None if the text is not regular.
py::object split(const Bytes& bytes, char separator, const std::vector<bool>& numeric,
                 char decimal) {
  const std::string_view text = text_of(bytes);
  std::optional<std::vector<TextColumn>> columns;
  {
    const py::gil_scoped_release release;
    columns = split_columns(text, separator, numeric, decimal);
  }
  if (!columns) return py::none();
  py::list found;
  for (std::size_t c = 0; c < numeric.size(); ++c) {
    const TextColumn& column = (*columns)[c];
    if (numeric[c]) {
      found.append(to_array(column.numbers));
    } else {
      found.append(py::make_tuple(to_array(column.codes), py::bytes(column.names)));
    }
  }
  return std::move(found);
}

py::bytes plain_line_ends(const Bytes& bytes) {
  const std::string_view text = text_of(bytes);
  PyObject* out = PyBytes_FromStringAndSize(nullptr, static_cast<py::ssize_t>(text.size()));
  if (out == nullptr) throw py::error_already_set();
  char* const to = PyBytes_AS_STRING(out);
  std::size_t size = 0;
  {
    const py::gil_scoped_release release;
    size = copy_with_plain_ends(text, to);
  }
  if (_PyBytes_Resize(&out, static_cast<py::ssize_t>(size)) != 0) throw py::error_already_set();
  return py::reinterpret_steal<py::bytes>(out);
}

const Binder columns_binder("columns", [](py::module_& module) {
  module.def("split_columns", &split);
  module.def("plain_line_ends", &plain_line_ends);
});

}  // namespace
}  // namespace lengthwise::binding
