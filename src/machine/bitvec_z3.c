// Hands a conjunction to Z3's theory of bit-vectors. Conditions are vectors of one bit.
#include "machine/bitvec.h"

#include "base/map.h"
#include "base/smt.h"

// Z3's own measure of work, which unlike time does not depend on the load of the machine.
enum { QUICK_WORK = 100000, MOST_WORK = 20000000, QUERIES_PER_CONTEXT = 2000 };

// What it adds to Bitvec.effort if a question needs the thorough solver.
enum { THOROUGH_EFFORT = 1000000 };

typedef struct BitvecZ3 {
  Smt smt;
  Z3_solver quick; // incremental, and cheap to ask
  Map known;       // from a term to its place in `asts`
  VEC(Z3_ast) asts;
} BitvecZ3;

typedef Z3_ast (*Z3Binary)(Z3_context, Z3_ast, Z3_ast);

static Z3_ast number(const BitvecZ3 *z, uint64_t value, unsigned width) {
  return z->smt.Z3_mk_unsigned_int64(z->smt.context, value,
                                     z->smt.Z3_mk_bv_sort(z->smt.context, width));
}

static Z3_ast to_bit(const BitvecZ3 *z, Z3_ast truth, bool negated) {
  return z->smt.Z3_mk_ite(z->smt.context, truth, number(z, !negated, 1), number(z, negated, 1));
}

static Z3_ast is_set(const BitvecZ3 *z, Z3_ast bit) {
  return z->smt.Z3_mk_eq(z->smt.context, bit, number(z, 1, 1));
}

static Z3_ast binary(const BitvecZ3 *z, unsigned op, Z3_ast a, Z3_ast b) {
  const Smt *smt = &z->smt;
  const Z3Binary by_op[] = {
      smt->Z3_mk_bvadd,  smt->Z3_mk_bvsub,  smt->Z3_mk_bvmul, smt->Z3_mk_bvudiv, smt->Z3_mk_bvsdiv,
      smt->Z3_mk_bvurem, smt->Z3_mk_bvsrem, smt->Z3_mk_bvshl, smt->Z3_mk_bvlshr, smt->Z3_mk_bvashr,
      smt->Z3_mk_bvand,  smt->Z3_mk_bvor,   smt->Z3_mk_bvxor};
  return by_op[op](z->smt.context, a, b);
}

static Z3_ast translate(BitvecZ3 *z, const Syms *syms, SymId term);

static Z3_ast translate_node(BitvecZ3 *z, const Syms *syms, const Sym *sym) {
  const Smt *smt = &z->smt;
  Z3_context context = z->smt.context;
  if (sym->kind == SYM_CONST)
    return number(z, sym->value, sym->width);
  if (!sym->a)
    return smt->Z3_mk_fresh_const(context, "input", smt->Z3_mk_bv_sort(context, sym->width));
  unsigned from = sym_get(syms, sym->a).width;
  Z3_ast a = translate(z, syms, sym->a), b = sym->b ? translate(z, syms, sym->b) : NULL;
  switch ((SymKind)sym->kind) {
  case SYM_BINARY: return binary(z, sym->sub, a, b);
  case SYM_COMPARE: {
    const Z3Binary by_pair[] = {smt->Z3_mk_eq, smt->Z3_mk_bvult, smt->Z3_mk_bvule, smt->Z3_mk_bvslt,
                                smt->Z3_mk_bvsle};
    return to_bit(z, by_pair[sym->sub / 2](context, a, b), sym->sub % 2);
  }
  case SYM_OVERFLOWS: {
    unsigned more = sym->sub == IR_MUL ? from : 1;
    Z3_ast exact = binary(z, sym->sub, smt->Z3_mk_sign_ext(context, more, a),
                          smt->Z3_mk_sign_ext(context, more, b));
    Z3_ast wrapped = smt->Z3_mk_sign_ext(context, more, binary(z, sym->sub, a, b));
    return to_bit(z, smt->Z3_mk_eq(context, exact, wrapped), true);
  }
  case SYM_CAST:
    return sym->sub == IR_TRUNC  ? smt->Z3_mk_extract(context, sym->width - 1U, 0, a)
           : sym->sub == IR_ZEXT ? smt->Z3_mk_zero_ext(context, sym->width - from, a)
                                 : smt->Z3_mk_sign_ext(context, sym->width - from, a);
  default: return smt->Z3_mk_ite(context, is_set(z, a), b, translate(z, syms, sym->c));
  }
}

static Z3_ast translate(BitvecZ3 *z, const Syms *syms, SymId term) {
  uint32_t known = map_get(&z->known, term);
  if (known != NO_ID)
    return z->asts.items[known];
  Sym sym = sym_get(syms, term);
  VEC_PUSH(z->asts, translate_node(z, syms, &sym));
  map_put(&z->known, term, z->asts.count - 1);
  return VEC_LAST(z->asts);
}

static BitvecZ3 *open_z3(void) {
  BitvecZ3 *z = ALLOC(BitvecZ3, 1);
  if (smt_open(&z->smt)) {
    z->quick = smt_solver(&z->smt, NULL);
    smt_limit_work(&z->smt, z->quick, QUICK_WORK);
  }
  return z;
}

static BitvecAnswer check(const Bitvec *owner, Z3_solver solver, const IdVec *conditions,
                          SymModel *model) {
  BitvecZ3 *z = owner->z3;
  const Syms *syms = owner->syms;
  const Smt *smt = &z->smt;
  VEC_EACH (condition, *conditions)
    smt->Z3_solver_assert(z->smt.context, solver, is_set(z, translate(z, syms, *condition)));
  uint64_t nanoseconds;
  Z3_lbool answer = smt_check(&z->smt, solver, &nanoseconds);
  budget_count(owner->budget, nanoseconds);
  if (answer != Z3_L_TRUE)
    return answer == Z3_L_FALSE ? BITVEC_UNSAT : BITVEC_UNKNOWN;
  Z3_model found = smt_model(smt, solver);
  if (!found)
    return BITVEC_UNKNOWN;
  VEC_EACH (binding, *model) {
    Z3_ast value;
    if (smt->Z3_model_eval(z->smt.context, found, translate(z, syms, binding->variable), true,
                           &value))
      smt->Z3_get_numeral_uint64(z->smt.context, value, &binding->value);
  }
  smt->Z3_model_dec_ref(z->smt.context, found);
  return BITVEC_SAT;
}

BitvecAnswer bitvec_ask_z3(Bitvec *solver, const IdVec *conditions, SymModel *model) {
  if (budget_spent(solver->budget))
    return BITVEC_UNKNOWN;
  // A context keeps every term that it has seen, so it is replaced now and then.
  if (++solver->z3_queries % QUERIES_PER_CONTEXT == 0)
    bitvec_close_z3(solver);
  if (!solver->z3)
    solver->z3 = open_z3();
  BitvecZ3 *z = solver->z3;
  if (!z->smt.context)
    return BITVEC_UNKNOWN;
  solver->effort += BITVEC_QUERY_EFFORT;
  z->smt.Z3_solver_push(z->smt.context, z->quick);
  BitvecAnswer answer = check(solver, z->quick, conditions, model);
  z->smt.Z3_solver_pop(z->smt.context, z->quick, 1);
  if (answer != BITVEC_UNKNOWN)
    return answer;
  solver->effort += THOROUGH_EFFORT;
  Z3_solver thorough = smt_solver(&z->smt, "QF_BV");
  smt_limit_work(&z->smt, thorough, MOST_WORK);
  answer = check(solver, thorough, conditions, model);
  z->smt.Z3_solver_dec_ref(z->smt.context, thorough);
  return answer;
}

void bitvec_close_z3(Bitvec *solver) {
  BitvecZ3 *z = solver->z3;
  if (!z)
    return;
  if (z->quick)
    z->smt.Z3_solver_dec_ref(z->smt.context, z->quick);
  smt_close(&z->smt);
  map_free(&z->known);
  VEC_FREE(z->asts);
  free(z);
  solver->z3 = NULL;
}
