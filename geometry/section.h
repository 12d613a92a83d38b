// Cross-sections. Coordinates xi lie along d1 and d2, in length units, from the centroid.
#pragma once

#include <stdbool.h>

#include "geometry/error.h"

typedef struct DrxShapeMethods DrxShapeMethods;

typedef struct {
  const char *name;
  int size_count;
  const char *size_names[2];
  const DrxShapeMethods *methods;
} DrxShape;

typedef struct {
  const DrxShape *shape;
  double size[2]; // in the order of size_names
  int gauss[2];   // zero for the default
} DrxSection;

typedef enum {
  DRX_FACE_ALL,
  DRX_FACE_PLUS_D1,
  DRX_FACE_MINUS_D1,
  DRX_FACE_PLUS_D2,
  DRX_FACE_MINUS_D2
} DrxFace;

enum { DRX_MAX_SECTION_POINTS = 256 };

// The table of shapes ends with NULL.
const DrxShape *const *DrxShapes(void);
const DrxShape *DrxShapeFind(const char *name);

// Refuses impossible sizes and quadratures. A message gives the cause only.
DrxStatus DrxSectionCheck(const DrxSection *section, DrxError *error);

// The section of a taper at a fraction of its arc length.
DrxSection DrxSectionBlend(const DrxSection ends[2], double fraction);

// Its mean area between two such fractions.
double DrxTaperMeanArea(const DrxSection ends[2], double from, double to);

// The section with all its lengths multiplied by factor.
DrxSection DrxSectionScaled(const DrxSection *section, double factor);
// Whether shape and quadrature are the same, and the sizes too, to round-off.
bool DrxSectionEqual(const DrxSection *a, const DrxSection *b);

double DrxSectionArea(const DrxSection *section);
void DrxSectionHalfSizes(const DrxSection *section, double half[2]);
// The size of the hole over that of the outline; zero for a solid section.
double DrxSectionHole(const DrxSection *section);
// The integrals of xi1^2 and xi2^2.
void DrxSectionInertia(const DrxSection *section, double inertia[2]);
// Whether the section looks the same from all sides.
bool DrxSectionIsAxisymmetric(const DrxSection *section);
// Whether it is a full circle.
bool DrxSectionIsDisc(const DrxSection *section);
// Whether xi lies within the outer outline, to round-off.
bool DrxSectionContains(const DrxSection *section, const double xi[2]);

// Points to draw the section by: loop 0 is the outer outline, anticlockwise; loop 1 a hole's, clockwise.
// Returns their number, which depends on the shape alone and is zero for a loop that it lacks.
enum { DRX_MAX_OUTLINE_POINTS = 32 };
int DrxSectionOutline(const DrxSection *section, int loop, double (*xi)[2]);

typedef struct {
  double xi[2], weight;
} DrxSectionPoint;

typedef enum {
  DRX_RULE_COARSE,  // exact to degree five
  DRX_RULE_FINE,    // to degree seven
  DRX_RULE_PLASTIC, // to degree five, and within 1% for the fully plastic forces about any neutral axis
} DrxRuleKind;

// The user's quadrature, or else one of that kind. All are symmetric about both axes. Returns the number of
// points.
int DrxSectionRule(const DrxSection *section, DrxRuleKind kind,
                   DrxSectionPoint points[DRX_MAX_SECTION_POINTS]);

typedef struct {
  double xi[2];
  double step[2]; // the piece of outline that the point stands for, anticlockwise
} DrxEdgePoint;

// A quadrature along a face of the outer outline. Points and steps are linear in the section's sizes.
enum { DRX_MAX_EDGE_POINTS = 48 };
int DrxSectionEdge(const DrxSection *section, DrxFace face, DrxEdgePoint points[DRX_MAX_EDGE_POINTS]);

// Saint-Venant torsion: the constant J, and the shear strains (2 E13, 2 E23) per unit twist.
double DrxSectionTorsionConstant(const DrxSection *section);
void DrxSectionTorsion(const DrxSection *section, const double xi[2], double shear[2]);

// Saint-Venant flexure at nu = 0, for a force along d1 (direction 0) or d2: k of the stiffness k G A, and the
// shear stresses divided by their mean.
double DrxSectionShearFactor(const DrxSection *section, int direction);
void DrxSectionFlexure(const DrxSection *section, int direction, const double xi[2], double shear[2]);
