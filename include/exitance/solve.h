/* The solver laboratory: linear systems from scenes or from elsewhere, and studies that compare
 * solvers on them.
 *
 * A problem is G x = e in three channels. For a scene, G = I - P F, where P holds the reflectances
 * and F the form factors, and x is radiosity: pi times radiance. Every surface is taken as opaque
 * and diffuse, with its base colour, unless the system is a bake's. Vectors hold three values a
 * row, side by side. */
#ifndef EXITANCE_SOLVE_H
#define EXITANCE_SOLVE_H

#include <exitance/bake.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct exi_problem exi_problem;
typedef struct exi_study exi_study;

/* For `reflectance`: every surface keeps its own. */
#define EXI_OWN_REFLECTANCE (-1.0)

#define EXI_MAX_HEMICUBE_RESOLUTION 4096
#define EXI_MAX_STUDY_CASES 100
#define EXI_MAX_REPEATS 99

typedef struct exi_problem_options {
    size_t size;
    exi_quality quality; /* default standard; each step up costs about four times the rays */
    uint32_t patches;    /* about this many, or EXI_PATCHES_FACES. Default 0: set by the quality */
    /* Spend the patches where radiosity changes fast, and let distant ones act as clusters. Not
     * with EXI_PATCHES_FACES. */
    bool adaptive;
    bool matrix_free;               /* leave out F; only "random-walk" can then solve it */
    exi_factor_method form_factors; /* default rays */
    uint32_t hemicube_resolution;   /* pixels across the top face. Default 0: set by the quality */
    double reflectance;             /* 0 to 1, for every surface; default EXI_OWN_REFLECTANCE */
    uint32_t threads;               /* default 0: every core. The result does not depend on it */
    uint64_t seed;                  /* picks the noise; default 0 */
    exi_monitor monitor;
    bool no_clusters; /* with `adaptive`: keep a factor for each pair, however far apart */
    /* Default NULL. Otherwise the problem is the very system that a bake with these options solves,
     * and they replace `quality`, `patches`, `form_factors` and `seed`. Its F is reciprocal only if
     * their solver needs that. The solvers work on reflected light, and solutions add the rest. */
    const exi_bake_options *bake;
    bool by_material; /* view factors are between materials, not objects */
} exi_problem_options;

/* A square matrix as a list of entries in any order. Those that share a place are added. */
typedef struct exi_matrix {
    size_t size; /* sizeof(exi_matrix) */
    uint32_t rows;
    size_t count;
    const uint32_t *row, *column; /* from 0 */
    const double *value;
} exi_matrix;

typedef struct exi_problem_info {
    size_t size;
    uint32_t rows;
    /* The first rows, which are the fronts of surfaces. The rest are backs that exchange light with
     * them; other backs are left out. For a matrix, all the rows. */
    uint32_t fronts;
    uint64_t entries;     /* of F; for a matrix, those off its diagonal */
    uint64_t exact_pairs; /* of patches, whose factors came from the polygon formula */
    uint32_t objects;     /* that have view factors; 0 if there are too many */
    /* Of F as it was sampled and as it is used. Reciprocity is the sum of |A_i F_ij - A_j F_ji|
     * over that of A_i F_ij + A_j F_ji. Row sum is the furthest that a row and its escape are
     * from 1. */
    double raw_reciprocity_error, raw_row_sum_error;
    double reciprocity_error, row_sum_error;
    uint64_t rays;
    double seconds;
    uint32_t clusters;         /* of distant patches; `entries` counts their links and members */
    double mean_row_sum_error; /* as sampled, by area */
    bool by_material;          /* the `objects` are materials: as asked, or past 1,024 objects */
} exi_problem_info;

/* Fills in the defaults. `size` is `sizeof *options`. */
EXI_API void exi_problem_options_init(exi_problem_options *options, size_t size);

/* The caller frees each of these problems. */

/* `options` may be NULL. The scene must stay alive and unchanged until the problem is freed. A
 * scene without light gives a warning, and still has form factors. */
EXI_API exi_status exi_problem_from_scene(const exi_scene *scene,
                                          const exi_problem_options *options, exi_problem **problem,
                                          exi_error *error);

/* `rhs` has `channels` values a row: 3, or 1 that serves all three. */
EXI_API exi_status exi_problem_from_matrix(const exi_matrix *matrix, const double *rhs,
                                           uint32_t channels, exi_problem **problem,
                                           exi_error *error);

/* From Matrix Market files. The right-hand side has 1 or 3 columns; NULL stands for all ones. */
EXI_API exi_status exi_problem_load(const char *matrix_path, const char *rhs_path,
                                    exi_problem **problem, exi_error *error);

/* No other thread may be using it. */
EXI_API void exi_problem_free(exi_problem *problem);

/* Gives every surface of a scene's problem one reflectance from 0 to 1, and keeps F. The call needs
 * the problem to itself. */
EXI_API exi_status exi_problem_set_reflectance(exi_problem *problem, double reflectance,
                                               exi_error *error);

/* `size` is `sizeof *info`. */
EXI_API void exi_problem_get_info(const exi_problem *problem, exi_problem_info *info, size_t size);

/* Objects with one name count as one. The problem owns the name; NULL past the last. */
EXI_API const char *exi_problem_object_name(const exi_problem *problem, uint32_t object);

/* The share of what leaves one object's front that lands on another's; NaN past the last. */
EXI_API double exi_problem_view_factor(const exi_problem *problem, uint32_t from, uint32_t to);

typedef struct exi_study_options {
    size_t size;
    /* Names from exi_study_solver_name, with commas between. Default NULL: "all", which is each one
     * that applies and is affordable. "direct" is the quicker of the two LU solvers. */
    const char *solvers;
    double tolerance;        /* on |e - G x| / |e| in the 2-norm, in each channel; default 1e-6 */
    uint32_t max_iterations; /* default 20000 */
    double omega;            /* for "sor", between 0 and 2. Default 0: estimated as it runs */
    bool skip_reference;     /* do not solve directly just to measure the true error */
    uint32_t threads;        /* default 0: every core. Only the times depend on it */
    exi_monitor monitor;
    /* The most times that a short solve is timed, up to EXI_MAX_REPEATS. Default 0: 9 where several
     * solvers are compared, or else once. */
    uint32_t repeats;
} exi_study_options;

typedef struct exi_solver_step {
    uint32_t iteration;
    double seconds;
    double residual[3];
} exi_solver_step;

/* What one solver did. The study owns the pointers. A number that is not known is NaN. */
typedef struct exi_solver_result {
    size_t size;
    const char *solver;
    exi_status status;   /* EXI_OK, or else why there is no answer */
    const char *message; /* the same in words, or "" */
    uint32_t iterations;
    double passes;   /* the work, in products of the matrix with three channels */
    double seconds;  /* the median: on the clock, or with one thread its processor time */
    double residual; /* in the worst channel */
    double error;    /* |x - direct| / |direct| in the 2-norm, in the worst channel */
    double noise;    /* a random walk's own estimate of that error; it ignores the tolerance */
    uint32_t step_count;
    const exi_solver_step *steps;
    double spread; /* of `seconds`, between its quartiles */
    uint32_t runs;
    /* By time, from 1, among those that reached the tolerance; otherwise 0. Solvers that the times
     * cannot tell apart are `tied`, and share a rank. */
    uint32_t rank;
    bool tied;
} exi_solver_result;

/* One problem in a study. The study owns the pointers. */
typedef struct exi_case_info {
    size_t size;
    uint32_t rows;
    double reflectance; /* or EXI_OWN_REFLECTANCE */
    uint32_t results;
    const char *solver;     /* whose answer has the least residual; NULL if none has an answer */
    const double *solution; /* that answer, or NULL */
    /* Flux in each channel, for a scene with F and an answer; otherwise NaN. What is emitted
     * includes what arrives straight from lamps and the sky. */
    double emitted[3], absorbed[3], escaped[3];
} exi_case_info;

/* Fills in the defaults. `size` is `sizeof *options`. */
EXI_API void exi_study_options_init(exi_study_options *options, size_t size);

/* In static storage; NULL past the last. */
EXI_API const char *exi_study_solver_name(uint32_t index);

/* Writes the best answer of the solvers named to `x`, three values a row, or fails as the first of
 * them did. Without names it uses "cg" for a scene and "direct" for a matrix. `options` may be
 * NULL. */
EXI_API exi_status exi_problem_solve(const exi_problem *problem, const exi_study_options *options,
                                     double *x, exi_error *error);

/* Makes a study without cases, which the caller frees. */
EXI_API exi_status exi_study_create(exi_study **study, exi_error *error);
/* This ends the pointers in its cases and results. No other thread may be using it. */
EXI_API void exi_study_free(exi_study *study);

/* Runs the solvers on a problem, and adds the outcome as the next case. A solver that finds no
 * answer is a result, and does not fail the call. `options` may be NULL. The call needs the study
 * to itself. */
EXI_API exi_status exi_study_add(exi_study *study, const exi_problem *problem,
                                 const exi_study_options *options, exi_error *error);

/* Each returns false if there is no such thing. `size` is that of the struct. */
EXI_API bool exi_study_get_case(const exi_study *study, uint32_t index, exi_case_info *info,
                                size_t size);
EXI_API bool exi_study_get_result(const exi_study *study, uint32_t case_index, uint32_t index,
                                  exi_solver_result *result, size_t size);

typedef struct exi_study_write_options {
    size_t size;
    bool matrices; /* also write a scene's system as Matrix Market files */
} exi_study_write_options;

/* Fills in the defaults. `size` is `sizeof *options`. */
EXI_API void exi_study_write_options_init(exi_study_write_options *options, size_t size);

/* Writes the files that docs/solvers.md lists into `folder`, which is made if need be. `problem` is
 * that of the last case, as it was then. `options` may be NULL. */
EXI_API exi_status exi_study_write(const exi_study *study, const exi_problem *problem,
                                   const char *folder, const exi_study_write_options *options,
                                   exi_error *error);

#ifdef __cplusplus
}
#endif

#endif
