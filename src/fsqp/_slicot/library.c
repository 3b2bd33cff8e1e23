/* The Fortran entry points. cffi appends this to the code that it generates; fortran.py does the work. */

#include <dlfcn.h>
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>

#define PYTHON_FAILED 10

typedef void (*routine)();

struct {
    double objeps, objrep, glgeps;
    int xisnew;
} fsqpus_;

struct {
    double relative, absolute;
} fsqpnz_;

struct {
    int nstop;
} fsqpst_;

static void fsqp_solve(int *, double *, double *, double *, double *, double *, double *, double *, routine *, int *);
static void fsqp_difference(int, int, double *, double *, routine, int);

/* The program may trap floating-point exceptions, or list them at STOP. Ours are none of its business. */
static _Thread_local fenv_t program_environment;

static void fsqp_call(routine callback, int *nparam, int *j, double *x, double *result, routine dummy)
{
    fenv_t ours;
    fegetenv(&ours);
    fesetenv(&program_environment);
    ((void (*)(int *, int *, double *, double *, routine))callback)(nparam, j, x, result, dummy);
    fegetenv(&program_environment);
    fesetenv(&ours);
}

/* gfortran keeps a buffer of its own, which must be empty before we write. */
static void fsqp_flush(void)
{
    void (*flush_units)(int *) = (void (*)(int *))dlsym(RTLD_DEFAULT, "_gfortran_flush_i4");
    if (flush_units)
        flush_units(NULL);
    fflush(NULL);
}

static double *fsqp_stopping_rules(void) { return &fsqpus_.objeps; }
static double *fsqp_noise(void) { return &fsqpnz_.relative; }
static int *fsqp_nstop(void) { return &fsqpst_.nstop; }
static void fsqp_mark_new_x(void) { fsqpus_.xisnew = 1; }

static int python_is_ready;

/* Start the Python that built this library, whatever the environment says. */
static void start_python(void)
{
    static const char executable[] = {FSQP_PYTHON_EXECUTABLE, 0};
    PyPreConfig early;
    PyConfig config;
    PyStatus status;
    if (Py_IsInitialized()) {
        python_is_ready = 1;
        return;
    }
    PyPreConfig_InitIsolatedConfig(&early);
    early.utf8_mode = 1;
    status = Py_PreInitialize(&early);
    PyConfig_InitIsolatedConfig(&config);
    if (!PyStatus_Exception(status))
        status = PyConfig_SetBytesString(&config, &config.executable, executable);
    if (!PyStatus_Exception(status))
        status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status)) {
        fprintf(stderr, "fsqp: the Python at %s did not start: %s\n", executable, status.err_msg ? status.err_msg : "");
        return;
    }
    PyEval_SaveThread();
    python_is_ready = 1;
}

static int enter(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    fsqp_flush();
    feholdexcept(&program_environment);
    pthread_once(&once, start_python);
    return python_is_ready;
}

static void leave(void) { fesetenv(&program_environment); }

static void difference(int *nparam, int *j, double *x, double *gradient, routine function, int is_objective)
{
    for (int i = 0; i < *nparam; i++)
        gradient[i] = NAN;
    if (enter())
        fsqp_difference(*nparam, *j, x, gradient, function, is_objective);
    leave();
}

void grobfd_(int *nparam, int *j, double *x, double *gradfj, routine obj) { difference(nparam, j, x, gradfj, obj, 1); }

void grcnfd_(int *nparam, int *j, double *x, double *gradgj, routine constr)
{
    difference(nparam, j, x, gradgj, constr, 0);
}

static routine own_gradient(routine given)
{
    return given == (routine)grobfd_ || given == (routine)grcnfd_ ? NULL : given;
}

static void solve(int *integers, double *reals, double *bl, double *bu, double *x, double *f, double *g, double *work,
                  routine obj, routine constr, routine gradob, routine gradcn, int *info)
{
    routine routines[] = {obj, constr, own_gradient(gradob), own_gradient(gradcn)};
    int outcome = PYTHON_FAILED;
    if (enter())
        fsqp_solve(integers, reals, bl, bu, x, f, g, work, routines, &outcome);
    leave();
    if (outcome == PYTHON_FAILED)
        fprintf(stderr, "fsqp: the call failed, with INFO = %d. `fsqp doctor` checks the installation.\n", outcome);
    *info = outcome;
}

void fsqp_(int *mode, int *iprint, routine obj, routine constr, routine gradob, routine gradcn, int *nparam, int *nf,
           int *nineqn, int *nineq, int *neqn, int *neq, int *miter, double *udelta, double *bigbnd, double *bl,
           double *bu, double *x, double *f, double *g, double *tol1, double *tol2, int *iwork, int *liwork,
           double *dwork, int *ldwork, int *info)
{
    int integers[] = {*mode, *iprint, *nparam, *nf, *nineqn, *nineq, *neqn, *neq, *miter, *ldwork, 1};
    double reals[] = {*udelta, *bigbnd, *tol1, *tol2};
    solve(integers, reals, bl, bu, x, f, g, dwork, obj, constr, gradob, gradcn, info);
}

void ffsqp_(int *nparam, int *nf, int *nineqn, int *nineq, int *neqn, int *neq, int *mode, int *iprint, int *miter,
            int *inform, double *bigbnd, double *eps, double *epseqn, double *udelta, double *bl, double *bu, double *x,
            double *f, double *g, int *iw, int *iwsize, double *w, int *wsize, routine obj, routine constr,
            routine gradob, routine gradcn)
{
    int integers[] = {*mode, *iprint, *nparam, *nf, *nineqn, *nineq, *neqn, *neq, *miter, *wsize, 0};
    double reals[] = {*udelta, *bigbnd, *eps, *epseqn};
    solve(integers, reals, bl, bu, x, f, g, w, obj, constr, gradob, gradcn, inform);
}

/* The name that this calling sequence has in the User's Guide for FSQP 3.2. */
void fsqpd_(int *nparam, int *nf, int *nineqn, int *nineq, int *neqn, int *neq, int *mode, int *iprint, int *miter,
            int *inform, double *bigbnd, double *eps, double *epseqn, double *udelta, double *bl, double *bu, double *x,
            double *f, double *g, int *iw, int *iwsize, double *w, int *wsize, routine obj, routine constr,
            routine gradob, routine gradcn)
{
    ffsqp_(nparam, nf, nineqn, nineq, neqn, neq, mode, iprint, miter, inform, bigbnd, eps, epseqn, udelta, bl, bu, x, f,
           g, iw, iwsize, w, wsize, obj, constr, gradob, gradcn);
}
