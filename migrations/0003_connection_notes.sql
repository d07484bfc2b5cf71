CREATE TABLE `connection_notes` (
	`organization_id` text PRIMARY KEY NOT NULL,
	`name` text,
	`folded_name` text,
	`ask_name_at` integer DEFAULT 0 NOT NULL,
	`delivery_failing` integer DEFAULT false NOT NULL,
	FOREIGN KEY (`organization_id`) REFERENCES `connections`(`organization_id`) ON UPDATE no action ON DELETE cascade
);
