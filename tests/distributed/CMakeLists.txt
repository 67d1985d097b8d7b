# The tests run with threads for processes, and again under mpirun.
acr_add_tests(distributed acr_api acr_gallery)
target_sources(distributed_tests PRIVATE main.cpp)
if(NOT ACR_HAVE_MPI)
  return()
endif()
target_link_libraries(distributed_tests PRIVATE acr::mpi_static)
target_compile_definitions(distributed_tests PRIVATE ACR_HAVE_MPI)
# One test is left out, since MPI's own allocations must not fail. The processes give up their cores while they
# wait, so a test that ran beside them would slow them down twenty times.
foreach(processes 1 2 3 7)
  add_test(NAME distributed_mpi_${processes}
    COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${processes} $<TARGET_FILE:distributed_tests> --mpi --gtest_brief=1
      --gtest_filter=-*.EachFailedAllocationIsThrownOnAll)
  set_tests_properties(distributed_mpi_${processes} PROPERTIES ENVIRONMENT "${ACR_MPI_TEST_ENVIRONMENT}" TIMEOUT 300 LABELS mpi
    RUN_SERIAL TRUE)
endforeach()
