#include "drivers/driver.h"

int main(int argc, char **argv) {
    return driver_main(NULL, argc, argv);
}
