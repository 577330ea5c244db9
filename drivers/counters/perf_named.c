// The perf events that sysfs names: a user's, such as power/energy-ram/, and those of the recipes.
// A pass holds one counter, or the parts of one ratio.
#include "drivers/counters/perf.h"
#include "drivers/counters/perf_recipes.h"
#include "drivers/counters/pmu_events.h"
#include "support/counter_names.h"
#include "support/files.h"

#include <errno.h>
#include <fnmatch.h>
#include <linux/perf_event.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

// A recipe's events on one unit of a PMU, in one socket or for one thread.
typedef struct {
    int files[MOST_RECIPE_EVENTS]; // -1 where there is none
    double scales[MOST_RECIPE_EVENTS];
} unit_group;

typedef struct {
    perf_recipe recipe;
    char *text; // that a user's recipe points into
    unit_group *groups;
    size_t group_count;
    bool shared;
    char unit[24];
    int part_count, parts[MOST_RATIO_PARTS]; // the rows of weights that are read
    int error;                               // of the first start or stop that failed
} named_events;

static void release(void *state) {
    named_events *own = state;
    for (size_t g = 0; g < own->group_count; g++) {
        for (int i = 0; i < MOST_RECIPE_EVENTS; i++) {
            if (own->groups[g].files[i] >= 0) {
                close(own->groups[g].files[i]);
            }
        }
    }
    free(own->groups);
    free(own->text);
    free(own);
}

static bool is_event(const char *name) {
    return name && strcmp(name, RUNNING_TIME) != 0;
}

// `cpu` is -1 for the calling thread. A PMU that cannot tell user mode from the kernel refuses to
// leave the kernel out.
static int open_event(const pmu_event *event, int cpu, int leader) {
    int file = -1;
    for (int user_only = cpu < 0; user_only >= 0; user_only--) {
        struct perf_event_attr attributes = {
            .type = event->type,
            .size = sizeof attributes,
            .config = event->config[0],
            .config1 = event->config[1],
            .config2 = event->config[2],
            .read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
            .disabled = leader < 0,
            .exclude_kernel = user_only != 0,
            .exclude_hv = user_only != 0,
        };
        file = (int)syscall(SYS_perf_event_open, &attributes, cpu < 0 ? 0 : -1, cpu, leader,
                            PERF_FLAG_FD_CLOEXEC);
        if (file >= 0 || (errno != EINVAL && errno != EOPNOTSUPP)) {
            break;
        }
    }
    return file;
}

static bool explain(const named_events *own, int error, failure *why) {
    const char *name = own->recipe.description;
    if (error == EACCES || error == EPERM) {
        return fail(
            why, "%s is forbidden; it needs CAP_PERFMON, or kernel.perf_event_paranoid at %s", name,
            own->shared ? "0, since it is of a whole socket"
                        : "2, or at 1 if it cannot leave out the kernel");
    }
    return perf_explain(&(counter_event){.name = name, .type = PERF_TYPE_SOFTWARE}, error, why);
}

static bool read_event(named_events *own, const char *folder, int i, pmu_event *event,
                       failure *why) {
    const perf_recipe *recipe = &own->recipe;
    if (!pmu_event_read(folder, recipe->events[i], event, why)) {
        return false;
    }
    if (recipe->unit && strcmp(recipe->unit, event->unit) != 0) {
        return fail(why, "the kernel does not give %s in %s", recipe->events[i], recipe->unit);
    }
    if (recipe->counter && event->whole_core) {
        return fail(why, "with two threads to a core, this CPU counts %s only for both together",
                    recipe->events[i]);
    }
    if (!recipe->counter) {
        memcpy(own->unit, event->unit, sizeof own->unit);
    }
    return true;
}

static bool open_group(named_events *own, const char *folder, int cpu, failure *why) {
    own->groups = allocated(realloc(own->groups, (own->group_count + 1) * sizeof *own->groups));
    unit_group *group = &own->groups[own->group_count++];
    for (int i = 0; i < MOST_RECIPE_EVENTS; i++) {
        group->files[i] = -1;
    }
    for (int i = 0; i < MOST_RECIPE_EVENTS && is_event(own->recipe.events[i]); i++) {
        pmu_event event;
        if (!read_event(own, folder, i, &event, why)) {
            return false;
        }
        group->scales[i] = event.scale;
        group->files[i] = open_event(&event, cpu, group->files[0]);
        if (group->files[i] < 0) {
            return explain(own, errno, why);
        }
    }
    return true;
}

static bool open_groups(named_events *own, const string_list *folders, failure *why) {
    for (int i = 0; i < folders->count; i++) {
        int cpu = pmu_next_cpu(folders->items[i], -1);
        own->shared = cpu >= 0;
        do {
            if (!open_group(own, folders->items[i], cpu, why)) {
                return false;
            }
        } while ((cpu = pmu_next_cpu(folders->items[i], cpu)) >= 0);
    }
    return true;
}

static bool suits_cpu(const perf_recipe *recipe, const char *folder) {
    char *model = file_first_line(sysfs_root(), "devices/system/cpu/modalias");
    char *pmu = file_first_line(folder, "caps/pmu_name");
    bool suits = false;
    for (const char *const *pattern = recipe->cpus; *pattern; pattern++) {
        suits |= fnmatch(*pattern, model, 0) == 0 || strcmp(*pattern, pmu) == 0;
    }
    free(model);
    free(pmu);
    return suits;
}

static bool machine_has(const perf_recipe *recipe, const string_list *folders) {
    pmu_event event;
    failure absent;
    return folders->count > 0 && (!recipe->cpus || suits_cpu(recipe, folders->items[0])) &&
           pmu_event_read(folders->items[0], recipe->events[0], &event, &absent);
}

// Gives the PMU's folders too. On a hybrid CPU the choice depends on the calling thread's core.
static bool choose_recipe(named_events *own, const char *name, string_list *folders, failure *why) {
    for (const perf_recipe *recipe = perf_recipes; recipe->counter; recipe++) {
        if (strncmp(name, recipe->counter, strlen(recipe->counter)) != 0) {
            continue;
        }
        string_list_free(folders);
        if (recipe->pmu) {
            *folders = pmu_folders(recipe->pmu);
        } else {
            char *core = core_pmu_folder(why);
            if (!core) {
                return false;
            }
            string_list_add(folders, "%s", core);
            free(core);
        }
        if (machine_has(recipe, folders)) {
            own->recipe = *recipe;
            return true;
        }
    }
    return fail(why, "the kernel offers no known events for it on this machine");
}

static bool users_recipe(named_events *own, const char *name, string_list *folders, failure *why) {
    char *rest = own->text = formatted("%s", name);
    const char *pmu = strsep(&rest, "/");
    own->recipe =
        (perf_recipe){.description = name, .events = {strsep(&rest, "/")}, .weights = {{1}}};
    *folders = pmu_folders(pmu);
    return folders->count > 0 ||
           fail(why, "there is no PMU %s in %s/" PMU_FOLDER, pmu, sysfs_root());
}

static void *attach(const counter_event *events, int count, failure *why) {
    const char *name = events[0].asked;
    named_events *own = allocated(calloc(1, sizeof *own));
    for (; own->part_count < count; own->part_count++) {
        int part = counter_part_index(events[own->part_count].asked);
        own->parts[own->part_count] = part < 0 ? 0 : part;
    }
    string_list folders = {0};
    bool opened =
        (counter_is_perf_event(name) ? users_recipe : choose_recipe)(own, name, &folders, why) &&
        open_groups(own, &folders, why);
    string_list_free(&folders);
    if (!opened) {
        release(own);
        return NULL;
    }
    return own;
}

static void control(named_events *own, unsigned long request) {
    for (size_t g = 0; g < own->group_count; g++) {
        if (ioctl(own->groups[g].files[0], request, 0) != 0 && own->error == 0) {
            own->error = errno;
        }
    }
}

static void start(void *state) {
    control(state, PERF_EVENT_IOC_ENABLE);
}

static void stop(void *state) {
    control(state, PERF_EVENT_IOC_DISABLE);
}

// Adds the group's counts to `sums`, scaled up if it had to take turns on its PMU.
static bool add_group(const unit_group *group, double *sums, double *least_running) {
    double seconds = 0;
    counter_reading reading = {0};
    for (int i = 0; i < MOST_RECIPE_EVENTS; i++) {
        bool timed = group->files[i] < 0;
        if (!timed && !perf_read(group->files[i], &reading, &seconds)) {
            return false;
        }
        double count = timed ? seconds : reading.count * group->scales[i];
        sums[i] += reading.running > 0 ? count / reading.running : 0;
        *least_running = fmin(*least_running, reading.running);
    }
    return true;
}

// A difference of events that are counted at different places in the pipeline can fall just below
// zero.
static bool read_parts(void *state, counter_reading *readings, failure *why) {
    named_events *own = state;
    double sums[MOST_RECIPE_EVENTS] = {0};
    double running = 1;
    for (size_t g = 0; g < own->group_count && own->error == 0; g++) {
        own->error = add_group(&own->groups[g], sums, &running) ? 0 : EIO;
    }
    for (int part = 0; part < own->part_count; part++) {
        double count = 0;
        for (int i = 0; i < MOST_RECIPE_EVENTS; i++) {
            count += own->recipe.weights[own->parts[part]][i] * sums[i];
        }
        readings[part] = (counter_reading){fmax(count, 0) * running, running};
    }
    return own->error == 0 || fail(why, "cannot read the counters: %s", strerror(own->error));
}

static bool fit(const counter_event *events, int count) {
    const char *first = events[0].asked;
    const char *last = events[count - 1].asked;
    return counter_part_index(first) >= 0 && counter_part_index(last) >= 0 &&
           strncmp(first, last, strcspn(first, ".") + 1) == 0;
}

static bool find(const char *name, counter_event *event, failure *why) {
    *event = (counter_event){.asked = name};
    named_events *own = attach(event, 1, why);
    if (!own) {
        return false;
    }
    event->name = own->recipe.description;
    event->shared = own->shared;
    event->covers = own->shared ? "all sockets" : NULL;
    event->never_zero = own->recipe.pmu != NULL || strcmp(name, "clock.cycles") == 0;
    memcpy(event->unit, own->unit, sizeof event->unit);
    release(own);
    return true;
}

const counter_backend perf_named_backend = {.name = "perf",
                                            .find = find,
                                            .fit = fit,
                                            .attach = attach,
                                            .start = start,
                                            .stop = stop,
                                            .read = read_parts,
                                            .detach = release};
