/* A validation from end to end. */
#ifndef EXI_ENGINE_VALIDATE_VALIDATE_H
#define EXI_ENGINE_VALIDATE_VALIDATE_H

#include "engine/validate/validation.h"

/* "passed", "failed" or "shown". */
const char *exi_verdict_name(exi_verdict verdict);

#endif
