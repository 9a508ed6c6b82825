# Compiles the files in each subject's `kernels` folder once for each instruction set, into a
# namespace of that name. cpp/src/common/dispatch.hpp picks among them at run time.
file(GLOB kernels CONFIGURE_DEPENDS cpp/src/*/kernels/*.cpp)

function(lengthwise_add_kernels isa)
  set(target lengthwise_${isa})
  add_library(${target} OBJECT ${kernels})
  target_include_directories(${target} PRIVATE cpp/include cpp/src)
  target_compile_definitions(${target} PRIVATE LENGTHWISE_ISA=${isa}
    $<$<BOOL:${LENGTHWISE_PLAIN_DOUBLES}>:LENGTHWISE_PLAIN_DOUBLES>)
  # GCC would otherwise finish one vector of a Pack before it starts the next, and stall on each.
  target_compile_options(${target} PRIVATE ${ARGN} $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Windows aligns the stack to 16 bytes, and GCC puts wider vectors there as if it were aligned
    # for them (GCC bug 54412). The assembler makes those moves ones that accept any address.
    target_compile_options(${target} PRIVATE -Wa,-muse-unaligned-vector-move)
  endif()
  target_sources(lengthwise PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #if !defined(__x86_64__) || !defined(__GNUC__)
  #error
  #endif
  int main() {}" LENGTHWISE_X86)

lengthwise_add_kernels(baseline)
if(LENGTHWISE_X86 AND NOT LENGTHWISE_PLAIN_DOUBLES)
  # Optimised even in a debug build. An inline function of a shared header must not be left out
  # of line here, or the linker could hand this copy to code that runs on an older processor.
  lengthwise_add_kernels(avx2 -O2 -mavx2)
  # GCC would copy a Pack in half vectors, and a load of a whole one then waits for both.
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-mmove-max=256 LENGTHWISE_WIDE_MOVES)
  if(LENGTHWISE_WIDE_MOVES)
    target_compile_options(lengthwise_avx2 PRIVATE -mmove-max=256 -mstore-max=256)
  endif()
  lengthwise_add_kernels(avx512 -O2 -mavx512f -mavx512dq)
  target_compile_definitions(lengthwise PRIVATE LENGTHWISE_X86_KERNELS)
endif()
