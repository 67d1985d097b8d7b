#include "distributed/processes.hpp"

#ifdef ACR_HAVE_MPI
#include "acr/mpi.hpp"
#endif

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
#ifdef ACR_HAVE_MPI
  if (argc > 1 && std::string_view(argv[1]) == "--mpi") {
    int provided = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    // Small chunks make every sizeable message take the path of those above 2 GiB.
    acr::testing::mpi_world() = acr::mpi_communicator(MPI_COMM_WORLD, 1000);
    const int result = RUN_ALL_TESTS();
    acr::testing::mpi_world() = nullptr;
    MPI_Finalize();
    return result;
  }
#endif
  return RUN_ALL_TESTS();
}
