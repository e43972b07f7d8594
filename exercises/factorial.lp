// Try: derivant derive eval exercises/factorial.lp -o factorial.html
fun rec fact: Int with n: Int =
  if n = 0 then 1 else n * fact (n - 1)
in fact 3
