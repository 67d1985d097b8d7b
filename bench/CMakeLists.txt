# The programs that bench/run drives. It turns the peers on when it has installed them.
set(ACR_BENCH_MUMPS "" CACHE PATH "Where MUMPS is installed. Setting it builds the drivers of the peers")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_custom_target(bench_tools)

# acr_add_bench_tool(NAME libraries...): builds tools/NAME.cpp as bench_NAME.
function(acr_add_bench_tool name)
  add_executable(bench_${name} tools/${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE ${ARGN})
  add_dependencies(bench_tools bench_${name})
endfunction()

find_package(BLAS REQUIRED)
acr_add_bench_tool(export acr_gallery)
acr_add_bench_tool(inverse acr_arithmetic acr_gallery)
acr_add_bench_tool(machine acr_base BLAS::BLAS)
find_package(nlohmann_json REQUIRED)
acr_add_bench_tool(tasks acr_factorization acr_gallery nlohmann_json::nlohmann_json)
acr_add_bench_tool(passes acr_api acr_gallery)
find_library(ACR_SIMGRID simgrid)
if(ACR_SIMGRID)
  acr_add_bench_tool(replay acr_solve acr_gallery nlohmann_json::nlohmann_json ${ACR_SIMGRID})
endif()

if(ACR_BENCH_MUMPS)
  add_subdirectory(peers)
endif()
