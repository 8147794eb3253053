# LLVM, and the headers and library models that are compiled into Heddle.
set(llvm_version 19)
find_program(LLVM_CONFIG NAMES llvm-config-${llvm_version} llvm-config REQUIRED)

function(llvm_config variable)
  execute_process(COMMAND ${LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE output
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(output UNIX_COMMAND "${output}")
  set(${variable} "${output}" PARENT_SCOPE)
endfunction()

llvm_config(found_version --version)
if(NOT found_version MATCHES "^${llvm_version}\\.")
  message(FATAL_ERROR "Heddle needs LLVM ${llvm_version}, but ${LLVM_CONFIG} is ${found_version}")
endif()
llvm_config(llvm_bin --bindir)
llvm_config(llvm_include --includedir)
# Static archives: loading the shared library alone would cost a good part of a compile.
llvm_config(llvm_libraries --link-static --libfiles core irreader bitreader linker target analysis)
find_program(HEDDLE_CLANG NAMES clang clang-${llvm_version} HINTS ${llvm_bin} REQUIRED)
find_library(z_LIBRARY z REQUIRED)
find_library(zstd_LIBRARY zstd REQUIRED)

target_include_directories(libheddle SYSTEM PRIVATE ${llvm_include})
target_compile_definitions(libheddle PRIVATE HEDDLE_BUILD_CLANG="${HEDDLE_CLANG}")
target_link_libraries(libheddle PUBLIC ${llvm_libraries} ${z_LIBRARY} ${zstd_LIBRARY})

# The models become one bitcode module for each pointer width. Their variables are all initialised
# and none is shared, so mem2reg is safe on them; no other pass runs.
file(GLOB model_sources CONFIGURE_DEPENDS src/frontend/models/*.c)
file(GLOB embedded_files CONFIGURE_DEPENDS src/frontend/headers/*.h src/frontend/effects.txt)
set(model_folder ${PROJECT_BINARY_DIR}/models)
file(MAKE_DIRECTORY ${model_folder})
set(model_targets i386-linux-gnu x86_64-linux-gnu)
set(model_widths 32 64)
foreach(target width IN ZIP_LISTS model_targets model_widths)
  set(pieces)
  foreach(source ${model_sources})
    get_filename_component(name ${source} NAME_WE)
    set(piece ${model_folder}/${name}-${width}.bc)
    add_custom_command(OUTPUT ${piece}
      COMMAND ${HEDDLE_CLANG} --target=${target} -std=c11 -ffreestanding -Wall -Wextra -Wconversion
              -Werror -Xclang -disable-O0-optnone -emit-llvm -c ${source} -o ${piece}
      DEPENDS ${source} src/frontend/models/primitives.h VERBATIM)
    list(APPEND pieces ${piece})
  endforeach()
  set(models ${model_folder}/models-${width}.bc)
  add_custom_command(OUTPUT ${models}
    COMMAND ${llvm_bin}/llvm-link ${pieces} -o ${models}.linked
    COMMAND ${llvm_bin}/opt -passes=mem2reg ${models}.linked -o ${models}
    DEPENDS ${pieces} VERBATIM)
  list(APPEND embedded_files ${models})
endforeach()

add_custom_command(OUTPUT ${model_folder}/embedded.c
  COMMAND ${CMAKE_COMMAND} "-DFILES=${embedded_files}" -DOUTPUT=${model_folder}/embedded.c
          -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${embedded_files} cmake/Embed.cmake VERBATIM)
target_sources(libheddle PRIVATE ${model_folder}/embedded.c)

# LLVM and PPL need the C++ library. The command has it linked in, which shortens each start.
set(is_command $<STREQUAL:$<TARGET_PROPERTY:NAME>,heddle>)
target_link_libraries(libheddle PUBLIC $<IF:${is_command},:libstdc++.a,stdc++> m)
