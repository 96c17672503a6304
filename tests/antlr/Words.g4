lexer grammar Words;

ID : [a-z_\u00E0-\u00FF] [a-z0-9_]* ;
