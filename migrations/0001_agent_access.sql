CREATE TABLE `oauth_clients` (
	`id` text PRIMARY KEY NOT NULL,
	`source` text NOT NULL,
	`secret_hash` text,
	`metadata` text NOT NULL,
	`organizations` text,
	`created_at` integer NOT NULL,
	`fresh_until` integer,
	`expires_at` integer
);
--> statement-breakpoint
CREATE INDEX `oauth_clients_expiry` ON `oauth_clients` (`expires_at`);--> statement-breakpoint
CREATE TABLE `oauth_device_codes` (
	`hash` text PRIMARY KEY NOT NULL,
	`user_code_hash` text NOT NULL,
	`client_id` text NOT NULL,
	`scopes` text NOT NULL,
	`resource` text NOT NULL,
	`status` text NOT NULL,
	`organization_id` text,
	`interval_seconds` integer NOT NULL,
	`polled_at` integer NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `oauth_device_codes_user_code_hash_unique` ON `oauth_device_codes` (`user_code_hash`);--> statement-breakpoint
CREATE INDEX `oauth_device_codes_expiry` ON `oauth_device_codes` (`expires_at`);--> statement-breakpoint
CREATE TABLE `oauth_grant_index` (
	`id` text PRIMARY KEY NOT NULL,
	`client_id` text NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `oauth_grant_index_client` ON `oauth_grant_index` (`client_id`,`id`);--> statement-breakpoint
CREATE INDEX `oauth_grant_index_expiry` ON `oauth_grant_index` (`expires_at`);--> statement-breakpoint
CREATE TABLE `oauth_guesses` (
	`subject` text PRIMARY KEY NOT NULL,
	`count` integer NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `oauth_guesses_expiry` ON `oauth_guesses` (`expires_at`);--> statement-breakpoint
CREATE TABLE `oauth_requests` (
	`hash` text PRIMARY KEY NOT NULL,
	`sealed` text NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `oauth_requests_expiry` ON `oauth_requests` (`expires_at`);--> statement-breakpoint
CREATE TABLE `oauth_signing_keys` (
	`kid` text PRIMARY KEY NOT NULL,
	`public_key` text NOT NULL,
	`key_id` text NOT NULL,
	`sealed` text NOT NULL,
	`signs_from` integer NOT NULL,
	`expires_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `oauth_signing_keys_expiry` ON `oauth_signing_keys` (`expires_at`);