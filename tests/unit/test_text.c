/* JSON as people save it, and text that stays text. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <iconv.h>

#include "text/json_read.h"
#include "text/json_write.h"
#include "text/nearest.h"
#include "text/number.h"
#include "text/quote.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static void assert_reads_as(const void *bytes, size_t size, const char *plain) {
    text_fault fault = {0};
    json_t *value = text_read_json(bytes, size, &fault);
    assert_string_equal(fault.detail, "");
    buffer text = {0};
    text_write_json(&text, value);
    assert_string_equal(text.data, plain);
    buffer_free(&text);
    json_decref(value);
}

static void every_encoding_reads_alike(void **state) {
    (void)state;
    static const char *const ENCODINGS[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (size_t i = 0; i < 2 * COUNT(ENCODINGS); i++) {
        char source[] = "\uFEFF{\r\n\t\"name\": \"Köcher π \U0001F525\",\r\n \"p\": 2}\r\n", bytes[256];
        char *from = source + (i % 2 ? 3 : 0), *to = bytes;
        size_t left = strlen(from), room = sizeof bytes;
        iconv_t converter = iconv_open(ENCODINGS[i / 2], "UTF-8");
        assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
        iconv_close(converter);
        assert_reads_as(bytes, to - bytes, "{\"name\":\"Köcher π \U0001F525\",\"p\":2}");
    }
}

static void pasted_characters_and_long_integers_work(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"[\u22121, \u22122.5e\u22123, 1E\u20132]", "[-1,-0.0025,0.01]"},
        {"{\u00A0\"a\":\u202F1}\u200B", "{\"a\":1}"},
        {"[\"\u2212\u00A0\"]", "[\"\u2212\u00A0\"]"},
        {"[100000000000000000000000, 3.0, 0.1]", "[1e+23,3,0.1]"},
        {"\"a // b /* c */ # d\"", "\"a // b /* c */ # d\""},
    };
    for (size_t i = 0; i < COUNT(CASES); i++)
        assert_reads_as(CASES[i][0], strlen(CASES[i][0]), CASES[i][1]);
}

static void broken_json_gets_its_place_and_a_remedy(void **state) {
    (void)state;
    static const struct {
        const char *text;
        int line, column;
        const char *advice;
    } CASES[] = {
        {"", 1, 1, "empty"},
        {"{\"p\": 2,\n}", 1, 8, "trailing comma"},
        {"[1, 2, ]", 1, 6, "trailing comma"},
        {"{\r\n  // degree\r\n  \"p\": 2}", 2, 3, "no comments"},
        {"{\r\"p\": 2 /* two */}", 2, 8, "no comments"},
        {"{\"p\": 2 # two\n}", 1, 9, "no comments"},
        {"{\"p\": 2,\n \"r\": 1, \"p\": 3}", 2, 10, "\"p\" is given twice"},
        {"{'p': 2}", 1, 2, "single quotes"},
        {"'{\"p\": 2}'", 1, 1, "single quotes"},
        {"```json\n{}\n```", 1, 1, "fence"},
        {"[1,\xC0\xA0]", 1, 4, "0xC0 is not UTF-8"},
        {"[1\xE2\x0A]", 1, 3, "0xE2 is not UTF-8"},
        {"[\xC9]", 1, 2, "0xC9 is not UTF-8"},
        {"{p: 2}", 1, 2, "write \"p\""},
        {"{\"ä\": \u201Cx\u201D}", 1, 7, "typographic quote"},
        {"{\"T\": 12,5}", 1, 9, "write 12.5"},
        {"{\"T\": .5}", 1, 7, "0.5"},
        {"{\"T\": 5.}", 1, 7, "1.0"},
        {"{\"T\": +5}", 1, 7, "not +1"},
        {"{\"T\": 05}", 1, 7, "leading zeros"},
        {"{\"T\": 1d-3}", 1, 8, "1e-3"},
        {"{\"T\": NaN}", 1, 7, "finite"},
        {"{\"T\": -Infinity}", 1, 7, "finite"},
        {"{\"T\": 1e999}", 1, 11, "too large"},
        {"{\"f\": 2*pi }", 1, 7, "write \"2*pi\""},
        {"{\"f\": sin(x)}", 1, 7, "write \"sin(x)\""},
        {"{\"f\": π}", 1, 7, "double quotes"},
        {"{\"f\": None}", 1, 7, "leave the key out"},
        {"{\"f\": \"\\pi\"}", 1, 8, "backslash"},
        {"{\"f\": \"\\u0000\"}", 1, 8, "\\u0000"},
        {"{\"f\": \"\\ud800\"}", 1, 7, "surrogate"},
        {"{\"f\": \"1 +\n x\"}", 1, 7, "cannot span lines"},
        {"{\"name\": \"K\xF6ln\"}", 1, 12, "save the file as UTF-8"},
        {"{\"p\": 2\n \"r\": 1}", 2, 2, "','"},
        {"{\"p\" = 2}", 1, 6, "':'"},
        {"{\"p\": [1}", 1, 9, "']'"},
        {"{\"p\": 2", 1, 8, "ends early"},
        {"{\"p\": 2}}", 1, 9, "already ended"},
        {"\"p\": 2", 1, 4, "braces"},
        {"job.json", 1, 1, "-d @FILE"},
        {"\xFF\xFE{", 1, 1, "--data-binary"},
        {"{\"name\": \"what curl -d leaves of a file is one long line of text\", \"levels\": 3, \"steps\": "
         "4,}",
         1, 91, "(after ...text\", \"levels\": 3, \"steps\": 4)"},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        text_fault fault;
        assert_null(text_read_json(CASES[i].text, strlen(CASES[i].text), &fault));
        if (fault.kind != TEXT_BROKEN || fault.line != CASES[i].line || fault.column != CASES[i].column ||
            !strstr(fault.detail, CASES[i].advice))
            fail_msg("%s\ngives %s", CASES[i].text, fault.detail);
    }
}

static bool reads_repeated(const char *start, const char *opening, const char *closing, int count,
                           text_fault *fault) {
    buffer text = {0};
    buffer_puts(&text, start);
    for (int i = 0; i < count; i++)
        buffer_puts(&text, opening);
    for (int i = 0; i < count; i++)
        buffer_puts(&text, closing);
    buffer_puts(&text, *start ? "]" : "");
    json_t *value = text_read_json(text.data, text.size, fault);
    const bool read = value != NULL;
    json_decref(value);
    buffer_free(&text);
    return read;
}

static void limits_hold_exactly(void **state) {
    (void)state;
    text_fault fault;
    assert_true(reads_repeated("", "[", "]", TEXT_MAX_DEPTH, &fault));
    assert_false(reads_repeated("", "[", "]", TEXT_MAX_DEPTH + 1, &fault));
    assert_non_null(strstr(fault.detail, "nested"));
    assert_int_equal(fault.kind, TEXT_TOO_LARGE);
    assert_true(reads_repeated("[0", ",{}", "", TEXT_MAX_OBJECTS, &fault));
    assert_false(reads_repeated("[0", ",{}", "", TEXT_MAX_OBJECTS + 1, &fault));
    assert_int_equal(fault.kind, TEXT_TOO_LARGE);
    assert_false(reads_repeated("[0", ",[]", "", TEXT_MAX_LISTS, &fault));
    assert_int_equal(fault.kind, TEXT_TOO_LARGE);
}

static void numbers_survive_the_round_trip(void **state) {
    (void)state;
    char text[TEXT_NUMBER_SIZE];
    assert_string_equal(text_format_number(0.1 + 0.2, text), "0.30000000000000004");
    assert_string_equal(text_format_number(1.0 / 3, text), "0.3333333333333333");
    assert_string_equal(text_format_number(-1e-12, text), "-1e-12");
    assert_string_equal(text_format_number(NAN, text), "");
    assert_true(json_is_null(text_json_number(INFINITY)));
    uint64_t bits = 1;
    for (int i = 0; i < 20000; i++) {
        double number;
        bits = bits * 6364136223846793005U + 1442695040888963407U;
        memcpy(&number, &bits, sizeof number);
        if (!isfinite(number))
            continue;
        json_t *value = json_loads(text_format_number(number, text), JSON_DECODE_ANY, NULL);
        assert_true(json_number_value(value) == number);
        json_decref(value);
    }
}

static void text_counts_as_a_number_only_if_it_is_one(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double number;
    } CASES[] = {{"2", 2},     {" +1e-3 ", 1e-3}, {"\u22122.5", -2.5}, {".5", 0.5},
                 {"", NAN},    {"1,5", NAN},      {"1 2", NAN},        {"0x10", NAN},
                 {"nan", NAN}, {"1e999", NAN},    {"1e", NAN},         {"2-1", NAN}};
    for (size_t i = 0; i < COUNT(CASES); i++) {
        json_t *value = json_string(CASES[i].text);
        double number;
        assert_int_equal(text_number_of(value, &number), !isnan(CASES[i].number));
        assert_true(isnan(CASES[i].number) || number == CASES[i].number);
        json_decref(value);
    }
}

static void users_text_stays_text(void **state) {
    (void)state;
    static const struct {
        void (*write)(buffer *, const char *);
        const char *text, *written;
    } CASES[] = {
        {text_csv_string, "plain", "plain"},
        {text_csv_string, "a,\"b\"\n", "\"a,\"\"b\"\"\n\""},
        {text_csv_string, "=1+1", "'=1+1"},
        {text_csv_string, " @SUM(A1)", "' @SUM(A1)"},
        {text_csv_string, "-x", "'-x"},
        {text_csv_string, "\t1", "\"'\t1\""},
        {text_csv_string, "\uFF1D1", "'\uFF1D1"},
        {text_latex, "50% of a_b\n\\input{x}^^M",
         "50\\% of a\\_b \\textbackslash{}input\\{x\\}"
         "\\textasciicircum{}\\textasciicircum{}M"},
        {text_terminal, "ö\x1B[2J\n\xFF", "ö\\u001b[2J\\u000a\\xff"},
        {text_pointer_token, "a/b~c", "/a~1b~0c"},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        buffer text = {0};
        CASES[i].write(&text, CASES[i].text);
        assert_string_equal(text.data, CASES[i].written);
        buffer_free(&text);
    }
}

static void the_nearest_word_is_found(void **state) {
    (void)state;
    static const char *const KNOWN[] = {"D", "levels", "parameters", "probes", "quad", NULL};
    assert_string_equal(text_nearest("levles", KNOWN), "levels");
    assert_string_equal(text_nearest("d", KNOWN), "D");
    assert_string_equal(text_nearest("param", KNOWN), "parameters");
    assert_string_equal(text_nearest("quadrilateral", KNOWN), "quad");
    assert_null(text_nearest("x", KNOWN));
    assert_null(text_nearest("viscosity", KNOWN));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_reads_alike),
        cmocka_unit_test(pasted_characters_and_long_integers_work),
        cmocka_unit_test(broken_json_gets_its_place_and_a_remedy),
        cmocka_unit_test(limits_hold_exactly),
        cmocka_unit_test(numbers_survive_the_round_trip),
        cmocka_unit_test(text_counts_as_a_number_only_if_it_is_one),
        cmocka_unit_test(users_text_stays_text),
        cmocka_unit_test(the_nearest_word_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
