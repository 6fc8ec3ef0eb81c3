# In your project:  add_subdirectory(THIS_FOLDER mcptt)  and  target_link_libraries(app PRIVATE mcptt::core)

cmake_minimum_required(VERSION 3.13)
project(mcptt C)

# Making the cache entry would otherwise drop a value that your project has set.
macro(mcptt_setting name default help)
  if(NOT DEFINED ${name})
    set(${name} "${default}" CACHE STRING "${help}")
  endif()
endmacro()

mcptt_setting(MCPTT_ENGINE compiled "What runs the core: compiled, wasm3 or wamr")
mcptt_setting(MCPTT_MEMORY 16384 "For the compiled engine: the most bytes that mcptt_start can give")
mcptt_setting(MCPTT_ENGINE_TARGET "" "For wasm3 or wamr: your project's target for that runtime, with its headers")

if(NOT MCPTT_ENGINE MATCHES "^(compiled|wasm3|wamr)$")
  message(FATAL_ERROR "MCPTT_ENGINE is \"${MCPTT_ENGINE}\", but must be compiled, wasm3 or wamr")
elseif(NOT MCPTT_ENGINE STREQUAL "compiled" AND NOT MCPTT_ENGINE_TARGET)
  message(FATAL_ERROR "MCPTT_ENGINE=${MCPTT_ENGINE} needs MCPTT_ENGINE_TARGET, your project's target for that runtime")
endif()

add_library(mcptt_core STATIC core/${MCPTT_ENGINE}.c)
add_library(mcptt::core ALIAS mcptt_core)
target_include_directories(mcptt_core PUBLIC include)
target_compile_features(mcptt_core PRIVATE c_std_99)
target_compile_definitions(mcptt_core PRIVATE "MCPTT_MEMORY=${MCPTT_MEMORY}")
target_link_libraries(mcptt_core PRIVATE ${MCPTT_ENGINE_TARGET})

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_CROSSCOMPILING)
  add_executable(call examples/call.c)
  target_link_libraries(call PRIVATE mcptt::core)
endif()
