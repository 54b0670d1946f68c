/* JPEG through libjpeg-turbo, whose handlers for errors and warnings would exit and print. */
#include "io/image/image.h"

#include <setjmp.h>
#include <stdio.h>

#include <jerror.h>
#include <jpeglib.h>

/* Huffman coding spends at least a bit on each block of 8 x 8 pixels. */
static const double MOST_PIXELS_A_BYTE = 8 * 64;

/* A scan of a few bytes can cost a pass over the whole image, and the standard allows any number.
 * Real files have about ten; this is the bound of libjpeg-turbo's own TJFLAG_LIMITSCANS. */
enum {
    MOST_SCANS = 500
};

typedef struct jpeg_reader {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr handlers;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    exi_decoded *decoded;
} jpeg_reader;

static void note_cause(j_common_ptr jpeg)
{
    exi_decoded *decoded = ((jpeg_reader *)jpeg->client_data)->decoded;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    snprintf(decoded->cause, sizeof decoded->cause, "damaged JPEG: %s", message);
}

static void on_error(j_common_ptr jpeg)
{
    jpeg_reader *reader = jpeg->client_data;
    note_cause(jpeg);
    reader->decoded->status =
        jpeg->err->msg_code == JERR_OUT_OF_MEMORY ? EXI_ERROR_MEMORY : EXI_ERROR_INPUT;
    longjmp(reader->escape, 1);
}

/* Only a warning that pixels were lost is worth passing on. */
static void on_message(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;
    if (level < 0 && (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE))
        note_cause(jpeg);
}

static void on_progress(j_common_ptr jpeg)
{
    jpeg_reader *reader = jpeg->client_data;
    if (reader->jpeg.input_scan_number <= MOST_SCANS)
        return;
    exi_decoded_fail(reader->decoded, EXI_ERROR_LIMIT, "a JPEG has at most %d scans", MOST_SCANS);
    longjmp(reader->escape, 1);
}

/* Adobe's programs, which mark their files, store the inks inverted. */
static void convert_inks(const exi_image *image, bool inverted)
{
    const int flip = inverted ? 0 : UINT8_MAX;
    uint8_t *pixel = image->pixels;
    for (size_t i = 0; i < (size_t)image->width * image->height; i++, pixel += 4) {
        for (int c = 0; c < 3; c++)
            pixel[c] = (uint8_t)((pixel[c] ^ flip) * (pixel[3] ^ flip) / UINT8_MAX);
        pixel[3] = UINT8_MAX;
    }
}

static void read_pixels(jpeg_reader *reader, exi_span file)
{
    if (setjmp(reader->escape))
        return;
    struct jpeg_decompress_struct *jpeg = &reader->jpeg;
    jpeg_create_decompress(jpeg);
    jpeg->progress = &reader->progress; /* creating clears all but `err` and `client_data` */
    jpeg_mem_src(jpeg, file.data, file.size);
    jpeg_read_header(jpeg, TRUE);
    if (!exi_decoded_create(reader->decoded, jpeg->image_width, jpeg->image_height,
                            MOST_PIXELS_A_BYTE * (double)file.size))
        return;
    const exi_image *image = &reader->decoded->image;
    if (jpeg->out_color_space != JCS_CMYK)
        jpeg->out_color_space = JCS_EXT_RGBA;
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < image->height) {
        JSAMPROW row = (uint8_t *)image->pixels + 4 * (size_t)jpeg->output_scanline * image->width;
        jpeg_read_scanlines(jpeg, &row, 1);
    }
    if (jpeg->out_color_space == JCS_CMYK)
        convert_inks(image, jpeg->saw_Adobe_marker);
}

void exi_jpeg_decode(exi_span file, exi_decoded *decoded)
{
    jpeg_reader reader = {.progress.progress_monitor = on_progress, .decoded = decoded};
    reader.jpeg.err = jpeg_std_error(&reader.handlers);
    reader.jpeg.client_data = &reader;
    reader.handlers.error_exit = on_error;
    reader.handlers.emit_message = on_message;
    read_pixels(&reader, file);
    jpeg_destroy_decompress(&reader.jpeg);
}
