CREATE TABLE `connections` (
	`organization_id` text PRIMARY KEY NOT NULL,
	`version` integer NOT NULL,
	`key_id` text NOT NULL,
	`sealed` text NOT NULL,
	`status` text NOT NULL,
	`reason` text,
	`user_hash` text,
	`authorized_at` integer NOT NULL,
	`due_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `connections_status` ON `connections` (`status`,`organization_id`);--> statement-breakpoint
CREATE INDEX `connections_user` ON `connections` (`user_hash`);--> statement-breakpoint
CREATE INDEX `connections_key_due` ON `connections` (`key_id`,`due_at`);