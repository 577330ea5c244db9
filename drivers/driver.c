#include "drivers/driver.h"

int driver_main(const catalogue_entry *own, int argc, char **argv) {
    (void)own;
    (void)argc;
    (void)argv;
    return 2;
}
