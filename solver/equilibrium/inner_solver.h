// The KSPs of assembled matrices: defaults first, then the user's options.
#pragma once

#include "solver/equilibrium/factor.h"
#include "solver/model/strategy.h"

PetscErrorCode DrxInnerSolversRegister(void);
// For any KSP that may come to iterate.
PetscErrorCode DrxKspSetKrylovDefaults(KSP ksp);
// Sets the Krylov method that suits the preconditioner, unless the user has named one.
PetscErrorCode DrxKspSuggestType(KSP ksp, KSPType type);

// Also gives the assembly its matrix. outer is the KSP under which it is viewed.
PetscErrorCode DrxInnerSolverCreate(KSP outer, const char *prefix, DrxJointSolver suggested,
                                    DrxAssembly *assembly, KSP *ksp);
// Lets multilevel iterations end at a share of the error's energy, unless the user has set their tolerance.
// Zero is for a solve that counts as exact.
PetscErrorCode DrxInnerSolverSetFall(KSP ksp, double fall);
// As the options that would choose it.
PetscErrorCode DrxInnerSolverDescribe(KSP ksp, size_t size, char *text);
