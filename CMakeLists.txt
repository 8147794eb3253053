cmake_minimum_required(VERSION 3.25)
project(heddle VERSION 0.1.0 LANGUAGES C CXX)

option(HEDDLE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(HEDDLE_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
option(HEDDLE_WERROR "Treat compiler warnings as errors" OFF)
option(HEDDLE_WITH_PPL "Provide polyhedra through PPL, which makes the binary GPL" ON)
option(HEDDLE_LIBFUZZER "Build the parsers' test for libFuzzer; needs Clang" OFF)
find_library(cmocka_LIBRARY cmocka)
if(cmocka_LIBRARY)
  set(has_cmocka ON)
endif()
option(HEDDLE_TESTS "Build the tests; on if cmocka is installed" ${has_cmocka})

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# Assertions stay on in every build: a stopped engine is better than a wrong verdict.
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes)
add_compile_definitions(_GNU_SOURCE HEDDLE_VERSION="${PROJECT_VERSION}")
if(HEDDLE_WERROR)
  add_compile_options(-Werror)
endif()
if(HEDDLE_SANITIZE AND HEDDLE_SANITIZE_THREADS)
  message(FATAL_ERROR "HEDDLE_SANITIZE and HEDDLE_SANITIZE_THREADS need separate builds")
elseif(HEDDLE_SANITIZE)
  set(sanitizers address,undefined)
elseif(HEDDLE_SANITIZE_THREADS)
  set(sanitizers thread)
endif()
if(sanitizers)
  add_compile_options(-O1 -fsanitize=${sanitizers} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${sanitizers})
endif()
# With GCC's two shared runtimes, reports of undefined behaviour would ignore log_path.
if(HEDDLE_SANITIZE AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  add_link_options(-static-libasan -static-libubsan)
endif()

if(HEDDLE_LIBFUZZER)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/(cli|frontend/models)/[^/]*$")
add_library(libheddle STATIC ${library_sources})
# Its objects also make the shared library (cmake/Install.cmake).
set_target_properties(libheddle PROPERTIES OUTPUT_NAME heddle POSITION_INDEPENDENT_CODE ON
                      C_VISIBILITY_PRESET hidden)
target_include_directories(libheddle PUBLIC src include)

# The search's inner loop crosses many small files, so those are optimised together at link time.
# Their objects also hold ordinary code, which the tests link to save that time.
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND NOT sanitizers)
  file(GLOB search_sources src/base/*.c src/machine/*.c src/explore/*.c)
  set_property(SOURCE ${search_sources} APPEND PROPERTY COMPILE_OPTIONS -flto=auto -ffat-lto-objects)
endif()

# The page of --format html is compiled in, as a list of bytes.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/report/page.html)
file(READ src/report/page.html page HEX)
string(REGEX REPLACE "(..)" "0x\\1," page "${page}")
file(CONFIGURE OUTPUT page/page.html.inc CONTENT "${page}\n")
set_property(SOURCE src/report/html.c PROPERTY INCLUDE_DIRECTORIES ${PROJECT_BINARY_DIR}/page)

include(cmake/Libraries.cmake)
include(cmake/Frontend.cmake)

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(heddle ${cli_sources})
target_link_libraries(heddle PRIVATE libheddle)
# Most of LLVM goes unused, and relocating it would slow every start.
target_link_options(heddle PRIVATE LINKER:--gc-sections)

# Each bench/NAME.c is a program, built as the target bench_NAME.
file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.c)
add_custom_target(benchmarks)
foreach(source ${bench_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(bench_${name} PRIVATE libheddle)
  add_dependencies(benchmarks bench_${name})
endforeach()

include(cmake/Install.cmake)

if(HEDDLE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
