\echo Use "ALTER EXTENSION branchly UPDATE" to load this file. \quit
