"use strict";
// The same digits as the tables that Python writes.
function amount(value, signed) {
  const size = Math.abs(value);
  const sign = value < 0 ? "-" : signed && value > 0 ? "+" : "";
  if (size && (size < 1e-5 || size >= 1e13)) return sign + size.toExponential(2);
  const digits = size && size < 0.1 ? 2 - Math.floor(Math.log10(+size.toPrecision(3))) : size >= 1000 ? 0 : size >= 100 ? 1 : 2;
  return sign + size.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}
