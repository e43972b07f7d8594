// It has no annotations, so `type` is stuck on it.
// Try: derivant derive infer exercises/map.lp -o map.html
fun rec map with f, list =
  match list with
  | Nil -> Nil
  | head :: tail -> f head :: map f tail
  end
in map
