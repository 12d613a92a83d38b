// A parallel projection of the model onto a picture.
#pragma once

#include "solver/model/model.h"

typedef struct {
  double low[3], high[3];
  bool filled; // start with {0}
} DrxBox;

void DrxBoxAdd(DrxBox *box, const double point[3]);
double DrxBoxDiagonal(const DrxBox *box);

typedef struct {
  double axes[3][3];       // to the right, downwards and towards the viewer
  double scale, offset[2]; // pixels per length; pixels
  double width, height;    // of the picture
} DrxView;

// Looks almost squarely at what is flat, and obliquely at the rest. The scale is one.
DrxView DrxViewOf(const DrxBox *box);
// Scales the view so that seen, a box of points that it has projected, fills a picture of that width.
void DrxViewFit(DrxView *view, const DrxBox *seen, double width, double margin);
// x and y in the picture, and the nearness to the viewer.
void DrxViewProject(const DrxView *view, const double point[3], double projected[3]);

// The factor on displacements: a mode is drawn at a set size, and a state true to scale unless it could not
// be seen and nothing can touch. largest is the largest displacement, and turning the largest change of a
// director.
double DrxMagnification(const DrxBox *box, const DrxModel *model, double largest, double turning, bool mode);
