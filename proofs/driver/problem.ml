(* How the driver gives up on a file. *)

(* The rule of the specification, and what is wrong. The exit status is 2. *)
exception Not_checked of string * string

let fail rule = Printf.ksprintf (fun message -> raise (Not_checked (rule, message)))
