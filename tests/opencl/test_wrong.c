// Kernels with a fault are found wrong.

#include "tests/opencl/on_device.h"

typedef struct {
    const char *right, *wrong; // in the kernels' text
    const char *complaint;
} mutation;

// Compiling is slow, so all go into one program. The k-th acts in a scene of k + 1 planes.
#define IF_PLANES(n, wrong, right)                                                                 \
    "(s->now.count - s->now.finite == " #n " ? " wrong " : " right ")"

static const mutation mutations[] = {
    {"1 / material.x", IF_PLANES(1, "1.001f", "1") " / material.x", "force on"},
    {"1 / material.y", IF_PLANES(2, "1.01f", "1") " / material.y", "force on"},
    {"2 * material.w", IF_PLANES(3, "2.02f", "2") " * material.w", "force on"},
    {"l->friction", IF_PLANES(4, "1.01f", "1") " * l->friction", "force on"},
    {"real angle = lag", "real angle = " IF_PLANES(5, "0", "lag"), "force on"},
    // The force is right, and only what is kept for the next step is not.
    {"vstore3(spring,", "vstore3(" IF_PLANES(6, "0.99f", "1") " * spring,",
     "frame 1: the spring of"},
};

static device with_mutations(void) {
    size_t size = 0;
    assert_int_equal(clGetProgramInfo(the_device->program, CL_PROGRAM_SOURCE, 0, NULL, &size), 0);
    char *text = allocated(calloc(size + 1, 1));
    assert_int_equal(clGetProgramInfo(the_device->program, CL_PROGRAM_SOURCE, size, text, NULL), 0);
    for (int k = 0; k < COUNT_OF(mutations); k++) {
        const char *at = strstr(text, mutations[k].right);
        assert_non_null(at);
        char *changed = formatted("%.*s%s%s", (int)(at - text), text, mutations[k].wrong,
                                  at + strlen(mutations[k].right));
        free(text);
        text = changed;
    }
    device faulty = *the_device;
    faulty.program = clCreateProgramWithSource(faulty.context, 1, (const char **)&text, NULL, NULL);
    free(text);
    assert_int_equal(
        clBuildProgram(faulty.program, 1, &faulty.info.id, "-cl-std=CL1.2", NULL, NULL), 0);
    return faulty;
}

// One sphere slides on the top plane, and one sticks to it and twists.
static failure verdict_with(device *faulty, int planes) {
    char *text = formatted(
        "dt: 1e-4\ngravity: [0, 0, -9.81]\nbodies:\n"
        "- {shape: sphere, radius: 0.1, position: [0, 0, 0.099], velocity: [1, 0, -0.1]}\n"
        "- {shape: sphere, radius: 0.1, position: [1, 0, 0.099], velocity: [0.02, 0, 0], spin: [0, "
        "0, 20]}\n");
    for (int k = 0; k < planes; k++) {
        char *longer =
            formatted("%s- {shape: plane, normal: [0, 0, 1], position: [0, 0, %d]}\n", text, -k);
        free(text);
        text = longer;
    }
    session on = {.scene = scene_from(text), .settings = every_form[0], .device = faulty};
    failure wrong = {0};
    assert_ran(opencl_verify(&on, 50, &wrong, &(step_errors){0}, &error));
    scene_free(on.scene);
    free(text);
    return wrong;
}

static void each_fault_is_found(void **state) {
    (void)state;
    device faulty = with_mutations();
    for (int k = 0; k < COUNT_OF(mutations); k++) {
        failure wrong = verdict_with(&faulty, k + 1);
        assert_contains(wrong.message, mutations[k].complaint);
    }
    failure none = verdict_with(&faulty, COUNT_OF(mutations) + 1);
    assert_string_equal(none.message, "");
    clReleaseProgram(faulty.program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fault_is_found),
    };
    int status = open_the_device();
    status = status ? status : cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
    device_close(the_device);
    return status;
}
