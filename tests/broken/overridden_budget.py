"""A paper's printed profit replaces the firms' budget. It leaves out the interest on loans."""

from attrs import evolve

from equilibrium import Override, ref
from models import textbook

margin = ref("wholesale_goods.price") * ref("firms.output") - ref("wage") * ref("hours")
economy = evolve(textbook.economy(), overrides=[Override("firms.budget", "firms.profit", margin)])
