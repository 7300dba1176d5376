round: |
  g = clip(grad(x), 1) + pairwise(10) + normal(2)
  x = mix(x - step*g)
