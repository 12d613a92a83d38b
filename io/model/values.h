// Typed access to a document. Every failure names the file, the line and the path of the value.
// Lists of keywords are written "one, two, three". A getter leaves its result alone where the value is NULL.
#pragma once

#include "io/model/document.h"

DrxStatus DrxFailAt(const DrxDocument *document, const DrxValue *value, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Puts the value's place before the cause that a lower layer has given, unless the status is DRX_OK.
DrxStatus DrxLocate(const DrxDocument *document, const DrxValue *value, DrxStatus status);
// "FILE:LINE: path.to.key"
typedef struct {
  char text[768];
} DrxPlace;
DrxPlace DrxPlaceOf(const DrxDocument *document, const DrxValue *value);

// The entry under a keyword. NULL where it is absent or empty, or the map itself is.
const DrxValue *DrxEntry(const DrxValue *map, const char *key);

// Refuses anything but a map with the required keys, and no unknown or repeated one.
DrxStatus DrxCheckMap(const DrxDocument *document, const DrxValue *map, const char *known,
                      const char *required);
DrxStatus DrxCheckKind(const DrxDocument *document, const DrxValue *value, DrxValueKind kind,
                       const char *expected);

// Where a list may stand, so may a single item. NULL has no items.
int DrxItemCount(const DrxValue *value);
const DrxValue *DrxItem(const DrxValue *value, int index);

DrxStatus DrxGetText(const DrxDocument *document, const DrxValue *value, const char **text);
DrxStatus DrxGetNumber(const DrxDocument *document, const DrxValue *value, double *number);
DrxStatus DrxGetPositive(const DrxDocument *document, const DrxValue *value, double *number);
DrxStatus DrxGetInteger(const DrxDocument *document, const DrxValue *value, int least, int most,
                        int *integer);
DrxStatus DrxGetNumbers(const DrxDocument *document, const DrxValue *value, int count, double numbers[]);
DrxStatus DrxGetDirection(const DrxDocument *document, const DrxValue *value, double direction[3]);
DrxStatus DrxGetFlag(const DrxDocument *document, const DrxValue *value, bool *flag);
DrxStatus DrxGetChoice(const DrxDocument *document, const DrxValue *value, const char *choices, int *index);
// Reads the entry that says what kind of thing a map describes. Without it, a misspelling is the likely
// cause.
DrxStatus DrxGetKind(const DrxDocument *document, const DrxValue *map, const char *key, const char *kinds,
                     int *index);

// Adds a word to a list of keywords, which starts as NULL.
DrxStatus DrxListWord(const DrxDocument *document, const char **list, const char *word);
