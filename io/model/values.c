#include "io/model/values.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "geometry/vec3.h"
#include "io/limits.h"
#include "io/text/words.h"

// Pieces that do not fit are left out whole, so that no character is cut in two.
__attribute__((format(printf, 2, 3))) static void Extend(DrxPlace *place, const char *format, ...) {
  const size_t used = strlen(place->text), room = sizeof place->text - used;
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(place->text + used, room, format, arguments);
  va_end(arguments);
  if (length < 0 || (size_t)length >= room) place->text[used] = '\0';
}

// NOLINTNEXTLINE(misc-no-recursion): the document's depth is limited
static void ExtendByPath(DrxPlace *place, const DrxValue *value) {
  const DrxValue *parent = value->parent;
  if (!parent) return;
  ExtendByPath(place, parent);
  const char *separator = parent->parent ? "." : ": ";
  if (value->key) {
    Extend(place, "%s%s", separator, value->key);
    return;
  }
  int index = 0;
  while (parent->items[index] != value) index++;
  Extend(place, "%s%d", separator, index);
}

DrxPlace DrxPlaceOf(const DrxDocument *document, const DrxValue *value) {
  DrxPlace place = {""};
  Extend(&place, "%s", value->file ? value->file : document->file);
  Extend(&place, ":%d", value->line);
  ExtendByPath(&place, value);
  if (value->overridden) Extend(&place, " (from -set)");
  return place;
}

DrxStatus DrxFailAt(const DrxDocument *document, const DrxValue *value, const char *format, ...) {
  char cause[sizeof document->error->message];
  va_list arguments;
  va_start(arguments, format);
  if (vsnprintf(cause, sizeof cause, format, arguments) < 0) cause[0] = '\0';
  va_end(arguments);
  return DrxFail(document->error, DRX_BAD_INPUT, "%s: %s", DrxPlaceOf(document, value).text, cause);
}

DrxStatus DrxLocate(const DrxDocument *document, const DrxValue *value, DrxStatus status) {
  return status == DRX_BAD_INPUT ? DrxFailAt(document, value, "%s", document->error->message) : status;
}

const DrxValue *DrxEntry(const DrxValue *map, const char *key) {
  for (int i = 0; map && map->kind == DRX_VALUE_MAP && i < map->count; i++)
    if (DrxSameWord(map->items[i]->key, key))
      return map->items[i]->kind == DRX_VALUE_EMPTY ? NULL : map->items[i];
  return NULL;
}

static DrxStatus FailExpected(const DrxDocument *document, const DrxValue *value, const char *expected) {
  static const char *const found[] = {
      [DRX_VALUE_EMPTY] = "nothing", [DRX_VALUE_LIST] = "a list", [DRX_VALUE_MAP] = "a map of keys"};
  if (value->kind != DRX_VALUE_SCALAR)
    return DrxFailAt(document, value, "expected %s, but found %s", expected, found[value->kind]);
  return DrxFailAt(document, value, "expected %s, but found '%.80s'%s", expected, value->text,
                   strchr(value->text, ':') ? "; a colon after a key needs a space after it" : "");
}

DrxStatus DrxCheckKind(const DrxDocument *document, const DrxValue *value, DrxValueKind kind,
                       const char *expected) {
  return !value || value->kind == kind ? DRX_OK : FailExpected(document, value, expected);
}

// In {nu: 0,3} YAML sees a second key, 3, with no value. In {nu:0.3} it sees only a key.
static DrxStatus CheckStrayKey(const DrxDocument *document, const DrxValue *map, int index) {
  const DrxValue *entry = map->items[index], *before = index > 0 ? map->items[index - 1] : NULL;
  if (entry->kind != DRX_VALUE_EMPTY) return DRX_OK;
  if (isdigit((unsigned char)entry->key[0]) && before && before->kind == DRX_VALUE_SCALAR)
    return DrxFailAt(document, before,
                     "'%.40s,%.40s' has a comma; write a decimal point, and no thousands separator",
                     before->text, entry->key);
  if (strpbrk(entry->key, ":="))
    return DrxFailAt(document, map, "'%s' has no value; write `key: value`, with a space after the colon",
                     entry->key);
  return DRX_OK;
}

static DrxStatus CheckKey(const DrxDocument *document, const DrxValue *map, int index, const char *known) {
  const DrxValue *entry = map->items[index];
  if (DrxWordIndex(known, entry->key) < 0) {
    DRX_TRY(CheckStrayKey(document, map, index));
    return DrxFailAt(document, entry, "unknown key '%s'%s; the keys here are: %s", entry->key,
                     DrxSuggestFromList(known, entry->key).text, known);
  }
  for (int i = 0; i < index; i++)
    if (DrxSameWord(map->items[i]->key, entry->key))
      return DrxFailAt(document, entry, "duplicate key: '%s' is already given on line %d; keep one",
                       entry->key, map->items[i]->line);
  return DRX_OK;
}

DrxStatus DrxCheckMap(const DrxDocument *document, const DrxValue *map, const char *known,
                      const char *required) {
  if (!map) return DRX_OK;
  DRX_TRY(DrxCheckKind(document, map, DRX_VALUE_MAP, "a map such as {key: value}"));
  for (int i = 0; i < map->count; i++) DRX_TRY(CheckKey(document, map, i, known));
  for (const char *word = required; *word; word += strspn(word, ", ")) {
    char key[DRX_MAX_NAME_BYTES + 1] = "";
    const size_t length = strcspn(word, ",");
    memcpy(key, word, length < DRX_MAX_NAME_BYTES ? length : DRX_MAX_NAME_BYTES);
    if (!DrxEntry(map, key))
      return DrxFailAt(document, map, "'%s' is missing; this needs: %s", key, required);
    word += length;
  }
  return DRX_OK;
}

int DrxItemCount(const DrxValue *value) {
  return !value ? 0 : value->kind == DRX_VALUE_LIST ? value->count : 1;
}

const DrxValue *DrxItem(const DrxValue *value, int index) {
  return value->kind == DRX_VALUE_LIST ? value->items[index] : value;
}

DrxStatus DrxGetText(const DrxDocument *document, const DrxValue *value, const char **text) {
  if (!value) return DRX_OK;
  if (value->kind != DRX_VALUE_SCALAR || !*value->text) return FailExpected(document, value, "a name");
  *text = value->text;
  return DRX_OK;
}

DrxStatus DrxGetNumber(const DrxDocument *document, const DrxValue *value, double *number) {
  if (!value) return DRX_OK;
  DRX_TRY(DrxCheckKind(document, value, DRX_VALUE_SCALAR, "a number"));
  if (DrxParseNumber(value->text, number)) return DRX_OK;
  if (strchr(value->text, ','))
    return DrxFailAt(document, value,
                     "'%.80s' has a comma; write a decimal point, and no thousands separator", value->text);
  return DrxFailAt(
      document, value,
      "'%.80s' is not a finite number below %g; write it like 2.5 or 1e7, with no unit or formula",
      value->text, DRX_MAX_MAGNITUDE);
}

DrxStatus DrxGetPositive(const DrxDocument *document, const DrxValue *value, double *number) {
  DRX_TRY(DrxGetNumber(document, value, number));
  if (!value || *number >= 1 / DRX_MAX_MAGNITUDE) return DRX_OK;
  return DrxFailAt(document, value, "must be positive, not %.80s", value->text);
}

DrxStatus DrxGetInteger(const DrxDocument *document, const DrxValue *value, int least, int most,
                        int *integer) {
  double number = 0;
  if (!value) return DRX_OK;
  DRX_TRY(DrxGetNumber(document, value, &number));
  if (number != floor(number) || number < least || number > most)
    return DrxFailAt(document, value, "must be a whole number from %d to the limit of %d, not %.80s", least,
                     most, value->text);
  *integer = (int)number;
  return DRX_OK;
}

DrxStatus DrxGetNumbers(const DrxDocument *document, const DrxValue *value, int count, double numbers[]) {
  if (!value) return DRX_OK;
  DRX_TRY(DrxCheckKind(document, value, DRX_VALUE_LIST, "a list of numbers in [brackets]"));
  if (value->count != count)
    return DrxFailAt(document, value, "expected %d numbers, but found %d; %s", count, value->count,
                     value->count > count ? "a decimal comma splits a number in two, so write a point"
                                          : "give them all, with commas between them");
  for (int i = 0; i < count; i++) DRX_TRY(DrxGetNumber(document, value->items[i], &numbers[i]));
  return DRX_OK;
}

DrxStatus DrxGetDirection(const DrxDocument *document, const DrxValue *value, double direction[3]) {
  DRX_TRY(DrxGetNumbers(document, value, 3, direction));
  if (!value || DrxNorm(direction) > 0) return DRX_OK;
  return DrxFailAt(document, value, "a direction cannot be the zero vector");
}

DrxStatus DrxGetFlag(const DrxDocument *document, const DrxValue *value, bool *flag) {
  if (!value) return DRX_OK;
  const int index =
      value->kind == DRX_VALUE_SCALAR ? DrxWordIndex("false, true, no, yes, off, on, 0, 1", value->text) : -1;
  if (index < 0) return FailExpected(document, value, "true or false");
  *flag = index % 2 == 1;
  return DRX_OK;
}

DrxStatus DrxGetChoice(const DrxDocument *document, const DrxValue *value, const char *choices, int *index) {
  if (!value) return DRX_OK;
  DRX_TRY(DrxCheckKind(document, value, DRX_VALUE_SCALAR, "a single word"));
  const int found = DrxWordIndex(choices, value->text);
  if (found < 0)
    return DrxFailAt(document, value, "unknown value '%.80s'%s; the choices are: %s", value->text,
                     DrxSuggestFromList(choices, value->text).text, choices);
  *index = found;
  return DRX_OK;
}

DrxStatus DrxListWord(const DrxDocument *document, const char **list, const char *word) {
  *list = *list ? DrxArenaPrint(document->arena, "%s, %s", *list, word) : word;
  DRX_NEED(*list, document->error);
  return DRX_OK;
}

DrxStatus DrxGetKind(const DrxDocument *document, const DrxValue *map, const char *key, const char *kinds,
                     int *index) {
  DRX_TRY(DrxCheckKind(document, map, DRX_VALUE_MAP, "a map such as {key: value}"));
  if (DrxEntry(map, key)) return DrxGetChoice(document, DrxEntry(map, key), kinds, index);
  for (int i = 0; i < map->count; i++) {
    const DrxSuggestion suggestion = DrxSuggestFromList(key, map->items[i]->key);
    if (suggestion.distance > 0)
      return DrxFailAt(document, map->items[i], "unknown key '%s'%s", map->items[i]->key, suggestion.text);
  }
  return DrxFailAt(document, map, "'%s' is missing; the choices are: %s", key, kinds);
}
