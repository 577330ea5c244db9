#include "drivers/driver.h"
#include "drivers/hand_over.h"
#include "drivers/startup.h"

int main(int argc, char **argv) {
    if (take_backend("opencl", &argc, argv)) {
        failure error;
        return driver_exit_status(hand_over_to_backend("opencl", argv, &error), &error);
    }
    return driver_main(NULL, argc, argv);
}
