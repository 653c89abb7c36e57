// Package record keeps flights and looks back at them: bags, replay, the one judge of a flight, and the report.
package record
