/* One [claim] section, read. */
#ifndef CLAIMS_CLAIM_H
#define CLAIMS_CLAIM_H

#include "claims/claims.h"

/* Fills in all but the finding and the evidence. Free `read` whatever the answer. */
bool claim_read(const sweep *config, const config_section *section, verdict *read, fault *f);
void verdict_free(verdict *one);

#endif
