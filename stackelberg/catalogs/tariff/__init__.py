"""`catalog --contract`: one tariff for all parts, judged by where selfish play ends under it."""
