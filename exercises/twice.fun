(* One function at two types: `type` is stuck, and `hm` is not.
   Try: derivant derive hm exercises/twice.fun
        derivant derive step exercises/twice.fun *)
let twice f x = f (f x) in
if twice (fun b -> b) true then twice (fun n -> n * 3) 1 else 0
