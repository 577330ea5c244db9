#include "drivers/peers/lammps_input.h"

#include "drivers/peers/rebuild_cycles.h"
#include "support/files.h"

#include <stdio.h>

typedef struct {
    FILE *out;
    char *text;
    size_t size;
} builder;

static FILE *draft_open(builder *d) {
    d->out = allocated(open_memstream(&d->text, &d->size));
    return d->out;
}

static char *draft_close(builder *d) {
    fclose(d->out);
    return allocated(d->text);
}

static void write_vector(FILE *out, const drum *frame, vec3 v) {
    vec3 turned = mat3_apply(frame->axes, v);
    fprintf(out, " %.17g %.17g %.17g", turned.x, turned.y, turned.z);
}

char *lammps_data(const lammps_model *model) {
    const scene *s = model->scene;
    const drum *cavity = &model->drum;
    double spare = model->largest_radius;
    double reach = cavity->radius + spare;
    builder d;
    FILE *out = draft_open(&d);
    fprintf(out, "Spheres in a drum\n\n%d atoms\n1 atom types\n\n", model->grains);
    fprintf(out, "%.17g %.17g xlo xhi\n%.17g %.17g ylo yhi\n%.17g %.17g zlo zhi\n", -reach, reach,
            -reach, reach, -spare, cavity->length + spare);
    fputs("\nAtoms # sphere\n\n", out);
    for (int i = 0, id = 0; i < s->body_count; i++) {
        const scene_body *body = &s->bodies[i];
        if (!body->fixed) {
            fprintf(out, "%d 1 %.17g %.17g", ++id,
                    2 * shape_equivalent_radius(s->shapes[body->shape]),
                    s->materials[body->material].density);
            write_vector(out, cavity, vec3_sub(body->position, cavity->origin));
            fputc('\n', out);
        }
    }
    fputs("\nVelocities\n\n", out);
    for (int i = 0, id = 0; i < s->body_count; i++) {
        if (!s->bodies[i].fixed) {
            fprintf(out, "%d", ++id);
            write_vector(out, cavity, s->bodies[i].velocity);
            write_vector(out, cavity, s->bodies[i].spin);
            fputc('\n', out);
        }
    }
    return draft_close(&d);
}

static void write_wall_law(FILE *out, const lammps_model *model, const deck_settings *settings) {
    fputs(settings->general_pair_style ? " granular" : " hertz/history", out);
    lammps_write_law(out, &model->on_walls, settings->general_pair_style);
}

// `wall/gran zcylinder shear` would be cheaper, but it cannot turn the lids, and in the release of
// September 2021 it throws the bed round at several times the wall's speed.
static void write_turning_walls(FILE *out, const lammps_model *model,
                                const deck_settings *settings) {
    fprintf(out, "fix weight all gravity %.17g vector", vec3_length(model->scene->gravity));
    write_vector(out, &model->drum, model->scene->gravity);
    fprintf(out, "\nvariable angle equal %.17g*step*dt\n", model->drum.spin);
    fprintf(out, "region drum cylinder z 0 0 %.17g 0 %.17g side in units box", model->drum.radius,
            model->drum.length);
    fputs(" rotate v_angle 0 0 0 0 0 1\nfix walls all wall/gran/region", out);
    write_wall_law(out, model, settings);
    fputs(" region drum\n", out);
}

// Seen from the drum, the walls stand still and gravity turns backwards.
static void write_turning_gravity(FILE *out, const lammps_model *model,
                                  const deck_settings *settings, long steps_taken) {
    vec3 down = mat3_apply(model->drum.axes, model->scene->gravity);
    double turn = model->drum.spin * model->scene->dt;
    double start = atan2(down.y, down.x) - turn * (double)steps_taken;
    double across = hypot(down.x, down.y);
    fprintf(out, "variable gx equal %.17g*cos(%.17g-%.17g*step)\n", across, start, turn);
    fprintf(out, "variable gy equal %.17g*sin(%.17g-%.17g*step)\n", across, start, turn);
    fprintf(out, "fix weight all gravity %.17g vector v_gx v_gy %.17g\n", vec3_length(down),
            down.z);
    fputs("fix side all wall/gran", out);
    write_wall_law(out, model, settings);
    fprintf(out, " zcylinder %.17g\nfix lids all wall/gran", model->drum.radius);
    write_wall_law(out, model, settings);
    fprintf(out, " zplane 0 %.17g\n", model->drum.length);
}

static void write_checks(FILE *out, const deck_settings *settings) {
    fprintf(out, "neigh_modify delay 0 every %ld check yes\n", settings->check_every);
    fprintf(out, "atom_modify sort %ld 0\n", settings->sort_every);
}

static void write_simulation(FILE *out, const lammps_model *model, const deck_settings *settings,
                             bool settled) {
    const char *source =
        settled ? "read_restart " LAMMPS_RESTART_FILE : "read_data " DECK_DATA_FILE;
    fprintf(out, "units si\natom_style sphere\nboundary f f f\nnewton %s\n%s\nreset_timestep 0\n",
            settings->newton ? "on" : "off", source);
    fprintf(out, "timestep %.17g\ncomm_modify vel yes\n", model->scene->dt);
    bool general = settings->general_pair_style;
    fputs(general ? "pair_style granular\npair_coeff * *" : "pair_style gran/hertz/history", out);
    lammps_write_law(out, &model->between_grains, general);
    fputs(general ? "\n" : "\npair_coeff * *\n", out);

    fprintf(out, "neighbor %.17g bin\n", settings->skin * 2 * model->mean_radius);
    write_checks(out, settings);

    fputs("fix motion all nve/sphere\n", out);
    if (settings->in_drum_frame) {
        write_turning_gravity(out, model, settings, settled ? model->scene->settle : 0);
    } else {
        write_turning_walls(out, model, settings);
    }
    // No energies, no pressure, and no clock within a step. Lost spheres are counted at the end.
    fputs("thermo_style custom step\nthermo_modify lost ignore\ntimer loop\n", out);
}

char *lammps_settle_script(const lammps_model *model, const deck_settings *settings) {
    // Grains fall fast at first, so every step checks the neighbours. As the rest is fixed too, a
    // sweep over the settings starts from one state.
    deck_settings careful = {.general_pair_style = settings->general_pair_style,
                             .newton = settings->newton,
                             .in_drum_frame = settings->in_drum_frame,
                             .skin = 0.1,
                             .check_every = 1,
                             .sort_every = 1000};
    builder d;
    FILE *out = draft_open(&d);
    write_simulation(out, model, &careful, false);
    fprintf(out, "run %ld post no\nwrite_restart " LAMMPS_RESTART_FILE "\n", model->scene->settle);
    return draft_close(&d);
}

// After the timed run, since these computes would slow it down.
static void write_census(FILE *out, const drum *cavity) {
    fprintf(out, "variable side atom %.17g-sqrt(x*x+y*y)\nvariable top atom %.17g-z\n",
            cavity->radius, cavity->length);
    fputs("compute radius all property/atom radius\n"
          "compute touching all contact/atom\n"
          "variable on_walls atom (v_side<c_radius)+(z<c_radius)+(v_top<c_radius)\n"
          "variable escaped atom v_side<0||z<0||v_top<0\n"
          "variable momentum atom mass*(x*vy-y*vx)\n"
          "variable inertia atom mass*(x*x+y*y)\n"
          "compute sum all reduce sum v_escaped c_touching v_on_walls v_momentum v_inertia\n"
          "thermo_style custom step c_sum[*]\n"
          "thermo_modify lost ignore\n"
          "run 0\n"
          "print '{\"spheres\": $(atoms), \"escaped\": $(c_sum[1]),"
          " \"sphere_contacts\": $(c_sum[2]), \"wall_contacts\": $(c_sum[3]),"
          " \"bed_spin\": $(c_sum[4]/c_sum[5])}'\n",
          out);
}

void lammps_write_timed_run(FILE *out, long steps, double seconds) {
    window_cut cut = cut_window(steps);
    // Despite its name, `cpu` is the wall clock since the start of the loop.
    fprintf(out,
            "fix report all print %ld '{\"step\": $(step), \"seconds\": $(cpu),"
            " \"builds\": $(nbuild), \"dangerous_builds\": $(ndanger)}'\n",
            cut.piece_steps);
    // Unlike `cpu`, `tlimit` is the same on every rank.
    fprintf(out, "fix stop all halt %ld tlimit >= %.17g error continue\n", window_steps(cut),
            seconds);
    fputs("run 2000000000 post no\nunfix report\nunfix stop\n", out);
}

char *lammps_timing_script(const lammps_model *model, const deck_settings *settings, long steps,
                           double seconds) {
    builder d;
    FILE *out = draft_open(&d);
    write_simulation(out, model, settings, true);
    lammps_write_timed_run(out, steps, seconds);
    write_census(out, &model->drum);
    return draft_close(&d);
}

char *lammps_deck_timing_script(const deck *spheres, double seconds) {
    builder d;
    FILE *out = draft_open(&d);
    deck_write_setup(out, spheres);
    lammps_write_timed_run(out, spheres->steps, seconds);
    // After the timed run, since these computes would slow it down.
    write_energy_computes(out, spheres);
    fputs("compute touching all contact/atom\n"
          "compute sum all reduce sum c_touching\n"
          "thermo_style custom step c_moving c_sum c_turning\n"
          "thermo_modify lost ignore\n"
          "run 0\n"
          "print '{\"spheres\": $(atoms), \"sphere_contacts\": $(c_sum),"
          " \"kinetic_energy\": $(c_moving+c_turning)}'\n",
          out);
    return draft_close(&d);
}
