#include "drivers/driver.h"
#include "drivers/export/command.h"
#include "drivers/hand_over.h"
#include "drivers/startup.h"
#include "support/streams.h"

#include <string.h>

int main(int argc, char **argv) {
    if (argc > 1 && strcmp(argv[1], "export") == 0) {
        streams_open_missing();
        failure error;
        return driver_exit_status(command_export(argc - 2, argv + 2, &error), &error);
    }
    if (take_backend("opencl", &argc, argv)) {
        failure error;
        return driver_exit_status(hand_over_to_backend("opencl", argv, &error), &error);
    }
    return driver_main(NULL, argc, argv);
}
