// Package study measures the product: the paper's tables, training, benchmarks, and the doctor's checks of a machine.
package study
