#include "support/streams.h"

#include <fcntl.h>
#include <unistd.h>

void streams_open_missing(void) {
    // A new descriptor gets the lowest number that is free. Child processes inherit these.
    int descriptor = 0;
    do {
        descriptor = open("/dev/null", O_RDWR); // NOLINT(android-cloexec-open)
    } while (descriptor >= 0 && descriptor <= STDERR_FILENO);
    if (descriptor >= 0) {
        close(descriptor);
    }
}
