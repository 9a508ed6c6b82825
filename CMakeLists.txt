cmake_minimum_required(VERSION 3.21...4.1)
file(STRINGS python/lengthwise/_version.py version REGEX "^VERSION")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(lengthwise VERSION ${version} LANGUAGES CXX)

option(LENGTHWISE_TESTS "Build the C++ tests" OFF)
option(LENGTHWISE_PLAIN_DOUBLES "Use no compiler vector types, as under MSVC" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(MSVC)
  add_compile_options(/W3 /fp:precise /bigobj)
else()
  # A fused multiply-add rounds differently, and not every instruction set has one.
  add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)
endif()

find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS cpp/src/*/*.cpp)
add_library(lengthwise STATIC ${sources})
add_library(lengthwise::lengthwise ALIAS lengthwise)
target_compile_features(lengthwise PUBLIC cxx_std_20)
target_include_directories(lengthwise
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:include>
  PRIVATE cpp/src)
target_link_libraries(lengthwise PUBLIC Threads::Threads)
include(cmake/kernels.cmake)

if(SKBUILD)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
  file(GLOB binders CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core ${binders})
  # The binders only convert arguments; optimising them further just slows the build.
  target_compile_options(_core PRIVATE $<$<NOT:$<CXX_COMPILER_ID:MSVC>>:-O1>)
  # Compiled in batches, since each file alone would spend its time on pybind11.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
  target_link_libraries(_core PRIVATE lengthwise)
  if(MINGW)
    # Windows does not have the compiler's own libraries, so the extension carries them.
    target_link_options(_core PRIVATE -static -s)
  endif()
  install(TARGETS _core LIBRARY DESTINATION lengthwise)
  install(DIRECTORY cpp/include DESTINATION lengthwise)
else()
  include(cmake/install.cmake)
endif()

if(LENGTHWISE_TESTS)
  enable_testing()
  file(GLOB tests CONFIGURE_DEPENDS cpp/tests/*.cpp)
  add_executable(core_tests ${tests})
  target_include_directories(core_tests PRIVATE cpp/src)
  target_link_libraries(core_tests PRIVATE lengthwise)
  add_test(NAME core COMMAND core_tests)
endif()
