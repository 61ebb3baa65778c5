/* Every threshold here is relative, so that a problem's units change no verdict. */
#include "monitor/monitor.h"

#include <float.h>
#include <gsl/gsl_statistics_double.h>

/* A change of L is a rise only above this share of the size of L's terms. That is a million
 * roundings, and far less than any rise that can be seen in a plot. */
static const double SMALLEST_RISE = 1e-10;
/* Changes of the uᵢ below this share of the size of x and the uᵢ are round-off, and give no
 * estimate of the paper's constant C. */
static const double SMALLEST_DUAL_STEP = 1e-10;
/* An estimate of the paper's constant C above this counts as infinite, since its denominator cannot
 * then be told from zero. */
static const double LARGEST_C = 1e9;
/* Iterates that collapse to 0 in a step or two keep the round-off of their old size. It is taken to
 * be ROUND_OFF times that size, and to shrink by ROUND_OFF_DECAY in each step. To give an estimate
 * of C, the changes of the uᵢ must exceed it by the factor MIN_STEP_OVER_ROUND_OFF. */
static const double ROUND_OFF = 1e-14, ROUND_OFF_DECAY = 0.9, MIN_STEP_OVER_ROUND_OFF = 100;
/* A square below this is within a factor 1/ε² of underflow, and counts as round-off. Such squares
 * occur on the way to a solution at 0. */
static const double SMALLEST_SQUARE = DBL_MIN / (DBL_EPSILON * DBL_EPSILON);
/* A run has diverged once ‖x‖ is this many times the problem's length scale. */
static const double DIVERGED_AT = 1e8;

cadmm_error monitor_start(monitor *m, const cadmm_problem *problem, const cadmm_settings *settings,
                          const double *x0) {
    *m = (monitor){.problem = problem, .max_iterations = settings->max_iterations};
    regime_start(&m->regime, problem, settings->max_iterations);
    if (!stopping_start(&m->stopping, problem, settings->tolerance, x0)) return CADMM_ERROR_MEMORY;
    evaluation f = term_evaluate(&problem->objective, x0, m->stopping.work);
    m->row = (cadmm_row){0, f.value, f.value, NAN, NAN, NAN, NAN, NAN, NAN, false};
    m->x0_objective = m->l_marks[0] = m->l_marks[1] = m->l_min = f.value;
    m->first_step_rise = NAN;
    m->round_off = ROUND_OFF * m->stopping.x0_norm;
    m->length_scale = problem_rough_length_scale(problem, m->stopping.x0_norm);
    if (!isfinite(f.value))
        m->status = CADMM_NUMERICAL_ERROR;
    else if (settings->max_iterations == 0)
        m->status = CADMM_ITERATION_LIMIT;
    return CADMM_OK;
}

void monitor_free(monitor *m) {
    stopping_free(&m->stopping);
    regime_free(&m->regime);
    free(m->ratios);
}

/* Returns the least C with Σ‖dᵢ‖² ≤ C‖Σdᵢ‖² at this step, where dᵢ is the change of uᵢ. It is NaN
 * if the dᵢ are round-off or were not measured. */
static double c_ratio(const monitor *m, const step_measures *step) {
    double count = (double)m->problem->facts.m, noise = MIN_STEP_OVER_ROUND_OFF * m->round_off;
    double size = count * step->x_norm * step->x_norm + step->u_squared;
    if (!(step->d_squared >
          SMALLEST_DUAL_STEP * SMALLEST_DUAL_STEP * size + count * noise * noise + SMALLEST_SQUARE))
        return NAN;
    double ratio = step->d_squared / step->sum_d_squared;
    return ratio > LARGEST_C ? INFINITY : larger(1 / count, ratio);
}

/* The row is written field by field, because copying a whole one that was just written stalls the
 * processor. */
static void advance_row(monitor *m, const step_measures *step) {
    cadmm_row *row = &m->row;
    row->k++;
    row->lagrangian = step->lagrangian;
    row->objective = step->objective;
    row->dx = step->dx;
    row->consensus = step->consensus;
    row->c_ratio = c_ratio(m, step);
    row->dl_z = step->dl_z;
    row->dl_x = step->dl_x;
    row->dl_u = step->dl_u;
    row->rise = false;
}

/* Returns the largest change of L that counts as round-off. */
static double round_off_in_l(const monitor *m, const step_measures *step) {
    double curvature = step->rho_sum + m->problem->spectrum->norm;
    return SMALLEST_RISE * larger(step->l_size, m->l_size) +
           m->round_off * (step->weighted_norms + curvature * m->round_off) +
           SMALLEST_SQUARE * (1 + curvature);
}

/* Counts a rise of L between the last row and this step's start. Only the method can have caused
 * it, by changing ρ or L itself. */
static void count_jump(monitor *m, const step_measures *step) {
    double jump = step->l_before - m->row.lagrangian;
    if (jump > 0 && m->row.k > 0 && jump > round_off_in_l(m, step)) m->jumps++;
}

/* Records this step's change of L, and whether it is a rise. The paper's proof does not cover the
 * first step, so only later steps count as rises. */
static void judge_change(monitor *m, const step_measures *step) {
    m->l_change = step->lagrangian - step->l_before;
    if (m->row.k == 1) {
        m->first_step_rise = m->l_change;
    } else if (m->l_change > 0 && m->l_change > round_off_in_l(m, step)) {
        m->row.rise = true;
        m->rises++;
        m->max_rise = larger(m->max_rise, m->l_change);
    }
    m->l_size = step->l_size;
    if (m->row.lagrangian < m->l_min) m->l_min = m->row.lagrangian;
    if ((m->row.k & (m->row.k - 1)) == 0) {
        m->l_marks[0] = m->l_marks[1];
        m->l_marks[1] = m->row.lagrangian;
    }
}

bool monitor_is_falling(const monitor *m) {
    return m->l_change < 0 || m->row.lagrangian < m->l_marks[0];
}

static cadmm_error record_ratio(monitor *m, const step_measures *step) {
    enum { FIRST_CAPACITY = 256 };
    if (m->row.k < 2 || isnan(m->row.c_ratio)) return CADMM_OK;
    if (m->ratio_count == m->ratio_capacity) {
        size_t capacity = m->ratio_capacity ? 2 * m->ratio_capacity : FIRST_CAPACITY;
        double *grown = realloc(m->ratios, capacity * sizeof *grown);
        if (!grown) return CADMM_ERROR_MEMORY;
        m->ratios = grown;
        m->ratio_capacity = capacity;
    }
    m->ratios[m->ratio_count++] = m->row.c_ratio;
    m->c_max = larger(m->c_max, m->row.c_ratio);

    /* The paper estimates C as (σ² + |μ|²)/(σ² + m|μ|²), from the mean μ and variance σ² of the
     * entries of the changes of the uᵢ. Here numerator and denominator are multiplied by mn. */
    double count = (double)m->problem->facts.m, dd = step->d_squared;
    double mean_part = step->entries_squared / (count * (double)m->problem->s.n);
    m->c_stat = larger(m->c_stat, dd / (dd + (count - 1) * mean_part));
    return CADMM_OK;
}

static cadmm_error decide_status(monitor *m, const step_measures *step) {
    if (step->x_norm > DIVERGED_AT * m->length_scale && !m->length_is_exact) {
        cadmm_error error = problem_length_scale(m->problem, m->stopping.x0_norm, &m->length_scale);
        if (error) return error;
        m->length_is_exact = true;
    }
    if (step->x_norm > DIVERGED_AT * m->length_scale)
        m->status = CADMM_DIVERGED;
    else if (m->row.k >= m->max_iterations)
        m->status = CADMM_ITERATION_LIMIT;
    m->may_have_converged = passes_first_test(&m->stopping, step) && m->status != CADMM_DIVERGED;
    return CADMM_OK;
}

cadmm_error monitor_confirm(monitor *m, const double *x, const double *multipliers,
                            const double *bound_multipliers) {
    bool passed = false;
    cadmm_error error = second_test(&m->stopping, x, multipliers, bound_multipliers, &passed);
    if (passed) m->status = CADMM_CONVERGED;
    m->may_have_converged = false;
    return error;
}

cadmm_error monitor_step(monitor *m, const step_measures *step) {
    /* l_size involves every iterate, so this tests them all. */
    if (!isfinite(step->l_size + step->lagrangian)) {
        m->status = CADMM_NUMERICAL_ERROR;
        return CADMM_OK;
    }
    m->round_off =
        larger(ROUND_OFF_DECAY * m->round_off, ROUND_OFF * (step->x_norm + sqrt(step->u_squared)));
    count_jump(m, step);
    advance_row(m, step);
    judge_change(m, step);
    rate_record(&m->rate, step->dx);
    if (m->row.k >= m->regime.first_step && !regime_record(&m->regime, step))
        return CADMM_ERROR_MEMORY;
    cadmm_error error = record_ratio(m, step);
    return error ? error : decide_status(m, step);
}

/* Reports the theorem's bound on ρ as printed, and as its proof gives it when repaired. */
static void report_bounds_on_rho(const cadmm_problem *problem, double C, cadmm_result *result) {
    result->rho_paper = result->rho_safe = NAN;
    if (!isfinite(C)) return;
    double m = (double)problem->facts.m;
    double lowest = problem->spectrum->lowest, highest = problem->spectrum->highest;
    result->rho_paper = fmax(-lowest, sqrt(m * C) * highest + fmax(-lowest, 0)) / m;
    result->rho_safe =
        (hypot(lowest, sqrt(8 * m * C) * problem->spectrum->norm) - lowest) / (2 * m);
}

void monitor_report(monitor *m, cadmm_result *result) {
    bool has_ratios = m->ratio_count > 0;
    result->status = m->status;
    result->iterations = m->row.k;
    result->judged = m->row.k > 1 ? m->row.k - 1 : 0;
    result->rises = m->rises;
    result->jumps = m->jumps;
    result->max_rise = result->judged ? m->max_rise : NAN;
    result->lagrangian = isfinite(m->row.lagrangian) ? m->row.lagrangian : NAN;
    result->l_min = isfinite(m->l_min) ? m->l_min : NAN;
    result->first_step_rise = m->first_step_rise;
    result->c_max = has_ratios ? m->c_max : NAN;
    result->c_stat = has_ratios ? m->c_stat : NAN;
    result->c_median = has_ratios ? gsl_stats_median(m->ratios, 1, m->ratio_count) : NAN;
    result->rate = m->status == CADMM_CONVERGED ? rate_estimate(&m->rate) : NAN;
    if (m->status == CADMM_ITERATION_LIMIT) regime_report(&m->regime, result);
    report_bounds_on_rho(m->problem, result->c_max, result);
}
