# Each unit/test_NAME.c is a cmocka program, linked with the shared code in support/.
find_library(cmocka_LIBRARY cmocka REQUIRED)

add_link_options(-fno-lto)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC HEDDLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC libheddle ${cmocka_LIBRARY})

foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

# The generator of random programs, which checks the engines against each other.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.c)
if(fuzz_sources)
  add_executable(heddle-fuzz ${fuzz_sources})
  set_target_properties(heddle-fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_link_libraries(heddle-fuzz PRIVATE test_support)
  set(models sc tso pso rmo)
  set(counts 125 25 25 25)
  if(HEDDLE_SANITIZE)
    set(counts 25 8 8 8)
  endif()
  foreach(model count IN ZIP_LISTS models counts)
    add_test(NAME generated_${model} COMMAND heddle-fuzz --memory ${model} --count ${count})
  endforeach()
endif()

# The parsers on their seeds, or with HEDDLE_LIBFUZZER on whatever libFuzzer makes of those.
add_executable(fuzz_parsers parsers/fuzz_parsers.c)
target_link_libraries(fuzz_parsers PRIVATE libheddle)
if(HEDDLE_LIBFUZZER)
  target_compile_definitions(fuzz_parsers PRIVATE HEDDLE_LIBFUZZER)
  target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
endif()
file(GLOB seed_folders CONFIGURE_DEPENDS parsers/seeds/*)
foreach(folder ${seed_folders})
  get_filename_component(parser ${folder} NAME)
  file(GLOB seeds CONFIGURE_DEPENDS ${folder}/*)
  add_test(NAME parser_${parser} COMMAND fuzz_parsers ${seeds})
  set_tests_properties(parser_${parser} PROPERTIES ENVIRONMENT HEDDLE_PARSER=${parser})
endforeach()

find_program(PYTHON python3 REQUIRED)

# Each folder of programs/ holds programs with the expected answers in their comments.
if(NOT HEDDLE_WITH_PPL)
  set(missing_parts --without polyhedra)
endif()
file(GLOB program_folders CONFIGURE_DEPENDS programs/* ../examples/lockfree)
foreach(folder ${program_folders})
  get_filename_component(name ${folder} NAME)
  add_test(NAME programs_${name} COMMAND ${PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/run_programs.py
           --heddle $<TARGET_FILE:heddle> --jobs 1 --replay ${missing_parts} ${folder})
endforeach()

# Each command/test_NAME.py tests the product from outside.
file(GLOB command_tests CONFIGURE_DEPENDS command/test_*.py)
if(sanitizers) # other programs cannot link with a sanitized library
  list(FILTER command_tests EXCLUDE REGEX test_install)
endif()
foreach(script ${command_tests})
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ command_ test ${name})
  add_test(NAME ${test} COMMAND ${PYTHON} -B -m unittest ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/command)
  set_tests_properties(${test} PROPERTIES ENVIRONMENT HEDDLE_BUILD=${PROJECT_BINARY_DIR})
endforeach()

# A sanitizer's report from a worker process may cost no more than an answer that no test asks for.
# So reports go to files, and a last test fails if there is any. The leak checker's complaint that
# its process was killed meanwhile is none.
if(sanitizers)
  set(reports ${PROJECT_BINARY_DIR}/sanitizer-reports)
  get_directory_property(tests TESTS)
  foreach(kind ASAN UBSAN TSAN)
    set_property(TEST ${tests} APPEND PROPERTY ENVIRONMENT ${kind}_OPTIONS=log_path=${reports}/report)
  endforeach()
  set_property(TEST ${tests} PROPERTY FIXTURES_REQUIRED reports)
  add_test(NAME sanitizers_start COMMAND sh -c "rm -rf \"$0\" && mkdir \"$0\"" ${reports})
  add_test(NAME sanitizers_silent
           COMMAND sh -c "! grep -rhv 'Unable to get registers from thread' \"$0\"" ${reports})
  set_property(TEST sanitizers_start PROPERTY FIXTURES_SETUP reports)
  set_property(TEST sanitizers_silent PROPERTY FIXTURES_CLEANUP reports)
endif()
