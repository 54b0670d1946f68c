/* A validation as one HTML page, which holds its images and needs nothing else. */
#ifndef EXI_IO_VALIDATE_PAGE_H
#define EXI_IO_VALIDATE_PAGE_H

#include "engine/validate/validation.h"
#include "io/support/bytes.h"

/* Appends the page to `text`. Returns false if memory ran out. */
bool exi_validation_page(const exi_validation *validation, exi_bytes *text);

#endif
