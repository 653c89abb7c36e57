// Package testkit holds helpers for tests, and the checks that released names and files keep working.
package testkit
