# The libraries that the engines use. LLVM is in Frontend.cmake.
find_package(Threads REQUIRED)

function(heddle_use_library name)
  find_library(${name}_LIBRARY NAMES ${ARGN} ${name} REQUIRED)
  target_link_libraries(libheddle PUBLIC ${${name}_LIBRARY})
endfunction()

heddle_use_library(xxhash libxxhash.a)
heddle_use_library(jansson)
heddle_use_library(md libmd.a)
heddle_use_library(bdd libbdd.a)
if(HEDDLE_WITH_PPL)
  target_compile_definitions(libheddle PUBLIC HEDDLE_WITH_PPL)
  heddle_use_library(ppl_c libppl_c.a)
  heddle_use_library(ppl libppl.a)
  heddle_use_library(gmpxx libgmpxx.a)
  heddle_use_library(gmp libgmp.a)
endif()
# Z3 is opened when it is first needed (src/base/smt.h), so only its header is required here.
find_path(z3_INCLUDE_DIR z3.h REQUIRED)
target_include_directories(libheddle SYSTEM PUBLIC ${z3_INCLUDE_DIR})
# So is SQLite, which only --cache needs.
find_path(sqlite3_INCLUDE_DIR sqlite3.h REQUIRED)
target_include_directories(libheddle SYSTEM PRIVATE ${sqlite3_INCLUDE_DIR})
target_link_libraries(libheddle PUBLIC Threads::Threads ${CMAKE_DL_LIBS})
