% The rules of λ+ evaluation that the benchmarks use, building a proof term: `swipl -O eval.pl sum 50000`.
% It is written to be fast: one clause for each construct, no choice points, and no renaming, since the values are closed.
:- initialization(main, main).

eval(int(I), int(I), by(int, int(I), int(I), [])).
eval(lambda(X, E), lambda(X, E), by(lambda, lambda(X, E), lambda(X, E), [])).
eval(arith(Op, E1, E2), int(I), by(arith, arith(Op, E1, E2), int(I), [D1, D2])) :-
    eval(E1, int(I1), D1), eval(E2, int(I2), D2), arith(Op, I1, I2, I).
eval(pred(Op, E1, E2), B, by(Rule, pred(Op, E1, E2), B, [D1, D2])) :-
    eval(E1, int(I1), D1), eval(E2, int(I2), D2),
    ( holds(Op, I1, I2) -> B = true, Rule = pred_true ; B = false, Rule = pred_false ).
eval(if(E1, E2, E3), V, by(Rule, if(E1, E2, E3), V, [D1, D2])) :-
    eval(E1, B, D1),
    ( B == true -> Rule = if_true, eval(E2, V, D2) ; B == false, Rule = if_false, eval(E3, V, D2) ).
eval(app(E1, E2), V, by(app, app(E1, E2), V, [D1, D2, D3])) :-
    eval(E1, lambda(X, E), D1), eval(E2, V2, D2), subst(E, X, V2, Body), eval(Body, V, D3).
eval(let(X, E1, E2), V, by(let, let(X, E1, E2), V, [D1, D2])) :-
    eval(E1, V1, D1), subst(E2, X, V1, Body), eval(Body, V, D2).
eval(fix(F, E), V, by(fix, fix(F, E), V, [D])) :-
    subst(E, F, fix(F, E), Body), eval(Body, V, D).

arith(+, A, B, C) :- C is A + B.
arith(-, A, B, C) :- C is A - B.

holds(=, A, B) :- A =:= B.
holds(<, A, B) :- A < B.

subst(int(I), _, _, int(I)).
subst(var(Y), X, V, R) :- ( X == Y -> R = V ; R = var(Y) ).
subst(lambda(Y, E), X, V, lambda(Y, R)) :- ( X == Y -> R = E ; subst(E, X, V, R) ).
subst(fix(Y, E), X, V, fix(Y, R)) :- ( X == Y -> R = E ; subst(E, X, V, R) ).
subst(arith(Op, A, B), X, V, arith(Op, C, D)) :- subst(A, X, V, C), subst(B, X, V, D).
subst(pred(Op, A, B), X, V, pred(Op, C, D)) :- subst(A, X, V, C), subst(B, X, V, D).
subst(app(A, B), X, V, app(C, D)) :- subst(A, X, V, C), subst(B, X, V, D).
subst(if(A, B, C), X, V, if(D, E, F)) :- subst(A, X, V, D), subst(B, X, V, E), subst(C, X, V, F).
subst(let(Y, A, B), X, V, let(Y, C, D)) :- subst(A, X, V, C), ( X == Y -> D = B ; subst(B, X, V, D) ).

body(sum, if(pred(=, var(n), int(0)), int(0), arith(+, var(n), Less))) :- call_on_less(1, Less).
body(fib, if(pred(<, var(n), int(2)), var(n), arith(+, One, Two))) :- call_on_less(1, One), call_on_less(2, Two).

call_on_less(K, app(var(f), arith(-, var(n), int(K)))).

main([Name, Digits]) :-
    atom_number(Digits, N),
    body(Name, Body),
    eval(let(f, fix(f, lambda(n, Body)), app(var(f), int(N))), int(Result), Proof),
    % Using the proof last keeps it from being collected on the way.
    writeln(Result), arg(1, Proof, let).
