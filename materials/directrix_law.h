// A user's own material law: one C file that defines DrxUserLawDefinition.
//
//   cc -O2 -shared -fPIC $(pkg-config --cflags directrix) my_law.c -o my_law.so -lm
//   directrix -load_law my_law.so -check_laws
//   directrix model.yaml -load_law my_law.so
//
// Components are in the order 11, 22, 33, 12, 13, 23, in the beam's initial frame: 1 and 2 are the section's
// axes d1 and d2, and 3 is the tangent.
#ifndef DIRECTRIX_LAW_H
#define DIRECTRIX_LAW_H

#ifdef __cplusplus
extern "C" {
#endif

enum { DRX_USER_LAW_VERSION = 2, DRX_MAX_LAW_PARAMETERS = 12, DRX_MAX_USER_VARIABLES = 128 };

typedef struct {
  const char *name, *meaning;
  double above, below; // the open range of valid values
  double typical;      // for help and for the derivative tests
} DrxLawParameter;

// The term bulk/2 theta^2, which is added outside the law so that Newton can treat its pressure apart.
typedef enum {
  DRX_VOLUMETRIC_NONE,
  DRX_VOLUMETRIC_LOG,    // theta = ln J
  DRX_VOLUMETRIC_LINEAR, // theta = J - 1
} DrxVolumetric;

// C = 1 + 2 E is always positive definite.
typedef struct {
  double strain[6];  // Green's E, with engineering shear: E11, E22, E33, 2 E12, 2 E13, 2 E23
  double inverse[6]; // the components of C^-1
  double relaxed[6]; // the components of 1 - C^-1, free of cancellation at small strain
  double log_volume; // ln J
} DrxUserStrain;

// It arrives filled with zeros.
typedef struct {
  double energy;       // per initial volume; NAN outside the law's domain
  double stress[6];    // second Piola-Kirchhoff: the derivative of energy by strain
  double moduli[6][6]; // the derivative of stress[i] by strain[j]; only j <= i is read
} DrxUserResponse;

// A step of a law with a history. It may be tried many times, with the same start. A step of zero length to
// the same strain must give the same stress and variables again.
typedef struct {
  double dt;           // the time that passes
  const double *start; // the variables of the last converged state; zeros at first
  double *end;         // those after the step; they arrive as a copy of start
  double dissipated;   // in the step, per initial volume; it arrives as zero. Steps are sized by the energy
                       // balance.
} DrxUserHistory;

typedef struct {
  int version;                // DRX_USER_LAW_VERSION
  const char *name, *summary; // a model chooses it by "law: name"
  int parameter_count;
  DrxLawParameter parameters[DRX_MAX_LAW_PARAMETERS];
  void (*respond)(const double parameters[], const DrxUserStrain *at, DrxUserResponse *out);
  // Optional. A nearly incompressible law converges far better if it leaves this term out of respond.
  DrxVolumetric volumetric;
  double (*bulk)(const double parameters[]);
  // A law with a history gives these in place of respond. Its energy is the stored one, and its moduli are
  // the derivatives of the stress at the step's end, which must be symmetric.
  int variable_count;
  void (*advance)(const double parameters[], const DrxUserStrain *at, DrxUserHistory *history,
                  DrxUserResponse *out);
  int depends_on_time; // not zero if it uses dt
} DrxUserLaw;

__attribute__((visibility("default"))) extern const DrxUserLaw DrxUserLawDefinition;

#ifdef __cplusplus
}
#endif
#endif
