#include "engine/anderson.h"

#include "engine/engine.h"
#include "linalg/hermitian.h"

/* Each diagonal entry of the normal equations is raised by this share of itself, which keeps them
 * definite, and of the residual's square, which bounds the weights when the residual stalls. */
static const double REGULARISATION = 1e-10;

anderson_history anderson_create(state *s, size_t memory) {
    anderson_history h = {.memory = memory};
    h.image = new_copies(s, 1);
    h.residual = new_copies(s, 1);
    h.image_changes = new_copies(s, memory);
    h.residual_changes = new_copies(s, memory);
    h.gram = new_numbers(s, memory * memory);
    h.system = new_numbers(s, memory * memory);
    h.products = new_numbers(s, memory);
    h.weights = new_numbers(s, memory);
    return h;
}

/* Stores the latest changes of the image and the residual over the oldest. Returns how many are
 * stored. */
static size_t remember(state *s, anderson_history *h, vectors image, vectors residual) {
    size_t count = h->seen < h->memory ? h->seen : h->memory;
    if (count > 0) {
        size_t newest = (h->seen - 1) % h->memory;
        vectors latest = copies_at(s, h->residual_changes, newest);
        combine(s, copies_at(s, h->image_changes, newest), {1, image}, {-1, h->image});
        combine(s, latest, {1, residual}, {-1, h->residual});
        for (size_t j = 0; j < count; j++) {
            double product = inner_product(s, latest, copies_at(s, h->residual_changes, j));
            h->gram[j * h->memory + newest] = h->gram[newest * h->memory + j] = product;
            /* The residual has changed by `latest`, so its products change too. */
            h->products[j] += product;
        }
        h->products[newest] = inner_product(s, latest, residual);
    }
    combine(s, h->image, {1, image});
    combine(s, h->residual, {1, residual});
    h->seen++;
    return count;
}

bool anderson_mix(state *s, anderson_history *h, vectors image, vectors residual) {
    size_t count = remember(s, h, image, residual);
    double floor = REGULARISATION * inner_product(s, residual, residual);
    for (size_t j = 0; j < count; j++) {
        copy(count, h->gram + j * h->memory, h->system + j * count);
        h->system[j * count + j] += REGULARISATION * h->system[j * count + j] + floor;
        h->weights[j] = h->products[j];
    }
    if (count == 0 || !symmetric_solve(count, h->system, h->weights)) return false;
    enum { TERMS_A_PASS = 4 };
    for (size_t j = 0; j < count;) {
        multiple terms[TERMS_A_PASS] = {{1, image}};
        size_t used = 1;
        for (; used < TERMS_A_PASS && j < count; j++)
            terms[used++] = (multiple){-h->weights[j], copies_at(s, h->image_changes, j)};
        linear_combination(s, image, terms, used);
    }
    return true;
}
