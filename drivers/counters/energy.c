// The CPU's energy meters (RAPL), through perf events or else the files of powercap.
//
// A meter moves about once a millisecond, which is longer than many a step. So it runs from the
// first start to the last stop, and the counted intervals get their share of that by time.
#include "drivers/counters/backend.h"
#include "drivers/counters/core_pmu.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/text.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

#define SHORTEST_WINDOW 5e-3 // seconds: five updates of the meter
#define MOST_WATTS 1000      // of one package
#define POWERCAP "powercap"

// A package's file energy_uj, which returns to zero at the end of its range. In joules.
typedef struct {
    char *folder;
    double range, last;
} power_zone;

typedef struct {
    void *perf; // perf_named_backend's state, in which the kernel takes care of the range; or NULL
    power_zone *zones;
    size_t zone_count;
    bool running;
    double joules;                     // since the first start
    double first_start, start, latest; // times; the last is that of the latest reading
    double counted_seconds;
    failure why;
} meter;

static void release(void *state) {
    meter *own = state;
    if (own->perf) {
        perf_named_backend.detach(own->perf);
    }
    for (size_t i = 0; i < own->zone_count; i++) {
        free(own->zones[i].folder);
    }
    free(own->zones);
    free(own);
}

static bool read_joules(const char *folder, const char *name, double *joules, failure *why) {
    char *line = file_first_line(folder, name);
    double microjoules = 0;
    bool read = text_to_number(line, &microjoules);
    *joules = 1e-6 * microjoules;
    free(line);
    return read || fail(why, "cannot read %s/%s, which most kernels keep for root", folder, name);
}

// Zones within a package, that of the whole platform, and intel-rapl-mmio would count it twice.
static bool find_packages(meter *own, failure *why) {
    char *pattern = formatted("%s/class/" POWERCAP "/intel-rapl:*", sysfs_root());
    glob_t folders = {0};
    (void)glob(pattern, 0, NULL, &folders);
    own->zones = allocated(calloc(folders.gl_pathc + 1, sizeof *own->zones));
    bool readable = true;
    for (size_t i = 0; readable && i < folders.gl_pathc; i++) {
        char *name = file_first_line(folders.gl_pathv[i], "name");
        if (strncmp(name, "package-", strlen("package-")) == 0) {
            power_zone *zone = &own->zones[own->zone_count++];
            zone->folder = formatted("%s", folders.gl_pathv[i]);
            readable = read_joules(zone->folder, "max_energy_range_uj", &zone->range, why) &&
                       read_joules(zone->folder, "energy_uj", &zone->last, why);
        }
        free(name);
    }
    globfree(&folders);
    free(pattern);
    return readable && (own->zone_count > 0 || fail(why, "it has no zone of a package"));
}

static void *attach(const counter_event *events, int count, failure *why) {
    meter *own = allocated(calloc(1, sizeof *own));
    if (events[0].source ? find_packages(own, why)
                         : (own->perf = perf_named_backend.attach(events, count, why)) != NULL) {
        return own;
    }
    release(own);
    return NULL;
}

// What the packages have used since their latest reading, so many seconds ago.
static double read_zones(meter *own, double seconds) {
    double used = 0;
    for (power_zone *zone = own->zones; zone < own->zones + own->zone_count; zone++) {
        double now = 0;
        read_joules(zone->folder, "energy_uj", &now, &own->why);
        if (seconds * MOST_WATTS > zone->range) {
            fail(&own->why, "in %.0f s the meter may have gone round twice; use fewer frames",
                 seconds);
        }
        used += now - zone->last + (now < zone->last ? zone->range : 0);
        zone->last = now;
    }
    return used;
}

static void start(void *state) {
    meter *own = state;
    if (!own->running && own->perf) {
        perf_named_backend.start(own->perf);
    } else if (!own->running) {
        (void)read_zones(own, 0);
    }
    own->start = clock_seconds();
    if (!own->running) {
        own->running = true;
        own->first_start = own->latest = own->start;
    }
}

static void stop(void *state) {
    meter *own = state;
    double now = clock_seconds();
    counter_reading reading;
    if (!own->perf) {
        own->joules += read_zones(own, now - own->latest);
    } else if (perf_named_backend.read(own->perf, &reading, &own->why)) {
        own->joules = reading.count;
    }
    own->counted_seconds += now - own->start;
    own->latest = now;
}

static bool read_share(void *state, counter_reading *readings, failure *why) {
    const meter *own = state;
    double window = own->latest - own->first_start;
    if (own->why.kind != FAILURE_NONE) {
        return fail(why, "%s", own->why.message);
    }
    if (window < SHORTEST_WINDOW) {
        return fail(why,
                    "the energy meter moves once a millisecond, so the steps must take %g ms or "
                    "more; use more frames",
                    1e3 * SHORTEST_WINDOW);
    }
    readings[0] = (counter_reading){own->joules * own->counted_seconds / window, 1};
    return true;
}

// Work between the intervals may draw another power.
static bool is_estimate(const void *state) {
    const meter *own = state;
    return own->counted_seconds < 0.95 * (own->latest - own->first_start);
}

static bool fit(const counter_event *events, int count) {
    (void)events;
    return count == 1;
}

static bool find_powercap(counter_event *event, failure *why) {
    *event = (counter_event){.name = "energy_uj", .source = POWERCAP, .shared = true};
    failure earlier = *why;
    meter *trial = attach(event, 1, why);
    if (!trial) {
        failure own = *why;
        return fail(why, "%s; " POWERCAP ": %s", earlier.message, own.message);
    }
    release(trial);
    return true;
}

static bool find(const char *name, counter_event *event, failure *why) {
    bool found = perf_named_backend.find(name, event, why);
    if (strcmp(name, "energy") != 0) {
        return found;
    }
    found = found || find_powercap(event, why);
    event->covers = "all CPU packages";
    event->never_zero = true;
    (void)snprintf(event->unit, sizeof event->unit, "Joules");
    return found;
}

const counter_backend energy_backend = {.name = "perf",
                                        .coarse = true,
                                        .find = find,
                                        .fit = fit,
                                        .attach = attach,
                                        .start = start,
                                        .stop = stop,
                                        .read = read_share,
                                        .is_estimate = is_estimate,
                                        .detach = release};
